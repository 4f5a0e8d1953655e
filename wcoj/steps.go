package wcoj

import (
	"math"

	"github.com/trigon/trigon/internal/expr"
)

// bind computes l's sets for one code, and reports whether all of them have candidates.
func (s *searcher) bind(l *level, code uint32) bool {
	s.bound[l.variable] = code
	for _, i := range l.steps {
		if !s.compute(i, code) {
			return false
		}
	}
	return true
}

// compute runs one step for the code that its level has bound, and reports whether it leaves any candidates.
func (s *searcher) compute(i int, code uint32) bool {
	step, out := &s.plan.sets[i], &s.sets[i]
	out.unmark()
	switch step.kind {
	case stepView:
		out.codes, out.weights = s.tables[i].chain(code)
		out.key, out.probes = code, 0
	case stepMeet:
		s.meet(&out.list, step.from, s.tables[i], code)
	case stepSpread:
		s.spread(out, &s.sets[step.from].list, s.tables[i])
	case stepRestrict:
		s.filter(&out.list, s.sets[step.from].codes, s.sets[step.from].weights, s.unary[step.variable])
	case stepCompare:
		s.compare(&out.list, &s.sets[step.from].list, step)
	}
	return len(out.codes) > 0
}

// scanLimit returns the length up to which a chain is scanned against a set, rather than probed with it.
func scanLimit(set *set) uint32 {
	return uint32(min(minMiniChain+costProbe*int64(len(set.codes)), math.MaxUint32))
}

// isWorthMarking reports whether the marks of a set will repay their cost, with more codes to look up.
// Only a whole chain can be long without having cost as much; the root's are marked once in all.
func (s *searcher) isWorthMarking(from, more int) bool {
	set, step := &s.sets[from], &s.plan.sets[from]
	return set.marked || step.kind != stepView || step.level == s.root.variable ||
		len(set.codes) < minMiniChain+costProbe*(set.probes+more)
}

// meet intersects a set with a chain, in time that is bounded by the shorter of them.
func (s *searcher) meet(out *list, from int, table *chains, key uint32) {
	set := &s.sets[from]
	codes, weights := table.chain(key)
	if uint32(len(codes)) > scanLimit(set) {
		if m, ok := table.mini(key); ok {
			m.probe(s.kernels, out, set.codes, set.weights, weights, &s.check)
			return
		}
	} else if !s.isWorthMarking(from, len(codes)) {
		if m, ok := s.tables[from].mini(set.key); ok {
			set.probes += len(codes)
			m.probe(s.kernels, out, codes, weights, set.weights, &s.check)
			return
		}
	}
	set.mark()
	s.filter(out, codes, weights, &set.marks)
}

// filter keeps the marked ones of codes.
func (s *searcher) filter(out *list, codes []uint32, weights []int64, m *marks) {
	if out.weights == nil {
		out.codes = selectMarked(s.kernels, out.codes, codes, m.bits)
		return
	}
	kept, products, n, check := out.codes[:cap(out.codes)], out.weights[:cap(out.weights)], 0, s.check
	for i, code := range codes {
		weight := check.times(m.weight(code), weightAt(weights, i))
		if kept[n], products[n] = code, weight; weight != 0 {
			n++
		}
	}
	out.codes, out.weights, s.check = kept[:n], products[:n], check
}

// tally writes the weight of a set's intersection with the chain of each key.
func (s *searcher) tally(from int, table *chains, keys []uint32, counts []int64) {
	set, done := &s.sets[from], 0
	for ; done < len(keys) && !s.isWorthMarking(from, len(keys)-done); done++ {
		counts[done] = s.weighMeet(from, table, keys[done])
	}
	if keys, counts = keys[done:], counts[done:]; len(keys) == 0 {
		return
	}
	set.mark()
	var skipped bool
	switch {
	case set.marks.bits == nil:
		skipped = weighChains(counts, keys, table, set.marks.weights, scanLimit(set), &s.check)
	case set.marks.weights == nil && table.weights == nil:
		skipped = countMarked(s.kernels, counts, keys, table, set.marks.bits, scanLimit(set))
	default:
		skipped = s.weighMarked(counts, keys, table, &set.marks, scanLimit(set))
	}
	if skipped {
		for i, count := range counts {
			if count == tooLong {
				counts[i] = s.weighMeet(from, table, keys[i])
			}
		}
	}
}

// minHits is the room for hits beyond the longest chain's.
const minHits = 1024

// weighMarked is countMarked where either side has weights. They are read only for the codes that are marked.
func (s *searcher) weighMarked(counts []int64, keys []uint32, table *chains, m *marks, limit uint32) (skipped bool) {
	hits, sums := s.hits.codes[:cap(s.hits.codes)], s.hits.weights[:cap(s.hits.weights)]
	for len(keys) > 0 {
		done, found := findMarked(s.kernels, counts, keys, table, m.bits, limit, hits), int64(0)
		for _, end := range counts[:done] {
			found = max(found, end)
		}
		runningSums(sums, hits[:found], table, m.weights, &s.check)
		before := int64(0)
		for i, end := range counts[:done] {
			if end == tooLong {
				skipped = true
			} else {
				counts[i], before = sums[end]-before, sums[end]
			}
		}
		keys, counts = keys[done:], counts[done:]
	}
	return skipped
}

func (s *searcher) weighMeet(from int, table *chains, key uint32) (total int64) {
	common := s.spare
	if s.sets[from].weights == nil && table.weights == nil {
		common.weights = nil
	}
	s.meet(&common, from, table, key)
	total, s.check = s.check.sum(common.weights, len(common.codes))
	return total
}

// spread adds up the chains of in's codes, straight into out's marks.
func (s *searcher) spread(out *set, in *list, table *chains) {
	dense, reached, n, check := out.marks.weights, out.codes[:cap(out.codes)], 0, s.check
	total := int64(0) // it bounds every sum, so the unweighted loop needs no check
	for i, key := range in.codes {
		weight := weightAt(in.weights, i)
		codes, weights := table.chain(key)
		if weights == nil {
			// A sum that wrapped to zero would list its code twice.
			if total = check.plus(total, weight); check == 0 {
				n = addToEach(dense, reached, n, codes, weight)
			}
			continue
		}
		for at, code := range codes {
			if check != 0 {
				break
			}
			if reached[n] = code; dense[code] == 0 {
				n++
			}
			dense[code] = check.plus(dense[code], check.times(weight, weights[at]))
		}
	}
	out.codes, out.weights, out.marked, s.check = reached[:n], out.weights[:n], true, check
	for i, code := range out.codes {
		out.weights[i] = dense[code]
	}
}

// compare keeps the codes of in that stand in the step's relation to a bound variable's.
func (s *searcher) compare(out, in *list, step *step) {
	bound := s.bound[step.variable]
	out.reset()
	if step.op == expr.OpNe {
		for i, code := range in.codes {
			if code != bound {
				out.add(code, weightAt(in.weights, i))
			}
		}
		return
	}
	values := s.domains[step.variable].values
	low, high, pivot := int64(math.MinInt64), int64(math.MaxInt64), values[bound]
	if step.op == expr.OpLt || step.op == expr.OpLe {
		high = pivot
	} else {
		low = pivot
	}
	strict := step.op == expr.OpLt || step.op == expr.OpGt
	for i, code := range in.codes {
		if value := values[code]; value >= low && value <= high && (value != pivot || !strict) {
			out.add(code, weightAt(in.weights, i))
		}
	}
}
