package wcoj

import (
	"reflect"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// batchSize is how many candidates of a level are tallied at once.
const batchSize = 512

// program is a plan with its tables at hand. Workers share it.
type program struct {
	*plan
	tables  []*chains // by set
	domains []*domain // by variable
	unary   []*marks  // by variable: the product of its unary atoms, or nil
	kernels vec.Kernels
	byName  map[access]*chains
}

// searcher is one worker's state in a depth-first search over a plan's levels.
type searcher struct {
	*program
	worker  *pipeline.Worker
	out     *output
	sets    []set
	bound   []uint32 // by variable
	frames  []frame  // by variable
	hits    list     // positions in a table, and the running sum of their weights
	spare   list     // for intersections that are only summed
	halved  list     // the morsel's rows that are in this half
	pieces  []piece
	lengths [vec.ChunkCapacity]uint32
	check   overflow
	err     error
	work    int // since the last look for an interruption

	rootSteps int // how many of the root's steps hold for its bound code, unless they are divided
}

// frame is the scratch space of a level.
type frame struct {
	products, counts [batchSize]int64
	tallies          []*chains
}

// unshared returns n values that share no cache line with another allocation. The workers' states are
// allocated one after another, and a line that two cores write for every vertex would move between them.
func unshared[T any](n int) []T {
	const lineBytes = 128 // processors fetch lines in pairs
	margin := lineBytes/int(reflect.TypeFor[T]().Size()) + 1
	return make([]T, n+2*margin)[margin:][:n:n]
}

func newSearcher(account *buffermgr.Account, p *program, out *output) (*searcher, error) {
	n := len(p.domains)
	s := &searcher{program: p, out: out, sets: unshared[set](len(p.sets)), bound: unshared[uint32](n), frames: make([]frame, n)}
	type extent struct {
		capacity, domain int
		weighted         bool
	}
	extents, longest, hits := make([]extent, len(s.sets)), 0, 0
	var err error
	for i, step := range p.sets {
		e, table := extent{}, p.tables[i]
		if step.kind != stepView {
			e = extents[step.from]
		}
		switch step.kind {
		case stepView:
			e = extent{table.longest, table.domain, table.weights != nil}
		case stepMeet:
			e.capacity, e.weighted = min(e.capacity, table.longest), e.weighted || table.weights != nil
			longest = max(longest, e.capacity)
			if e.weighted {
				hits = max(hits, minHits+table.longest)
			}
			if from := &s.sets[step.from]; from.marks.bits == nil && from.marks.weights == nil {
				from.marks, err = newMarks(account, e.domain, true, extents[step.from].weighted)
			}
		case stepSpread:
			e = extent{table.domain, table.domain, true}
			s.sets[i].marks, err = newMarks(account, e.domain, false, true)
		case stepRestrict:
			e.weighted = e.weighted || p.unary[step.variable].weights != nil
		}
		if extents[i] = e; err == nil && step.kind != stepView {
			s.sets[i].list, err = newList(account, e.capacity, e.weighted)
		}
		if err != nil {
			return nil, err
		}
	}
	if p.half != nil {
		if s.halved, err = newList(account, vec.ChunkCapacity, extents[p.divided].weighted); err != nil {
			return nil, err
		}
	}
	s.findTallies(p.root)
	if s.hits, err = newList(account, hits, true); err != nil {
		return nil, err
	}
	s.spare, err = newList(account, longest, true)
	return s, err
}

func (s *searcher) findTallies(l *level) {
	for _, tally := range l.tallies {
		s.frames[l.variable].tallies = append(s.frames[l.variable].tallies, s.byName[tally.table])
	}
	for _, child := range l.below() {
		s.findTallies(child)
	}
}

// visit binds l's variable to each candidate and returns the number of matches beneath.
// Where there are outputs at or beneath l, it emits them instead, weighing prefix times as much.
func (s *searcher) visit(l *level, candidates *list, prefix int64) (total int64) {
	if l.isLeaf() && !l.emits {
		total, s.check = s.check.sum(candidates.weights, len(candidates.codes))
		return total
	}
	f := &s.frames[l.variable]
	for at := 0; at < len(candidates.codes) && s.err == nil; at += batchSize {
		codes, weights := candidates.between(at, min(at+batchSize, len(candidates.codes)))
		products := s.weigh(l, f, codes, weights)
		if len(l.steps)+len(l.children) > 0 || l.spine != nil {
			s.descend(l, codes, products, prefix)
		}
		if l.emits {
			for i := range products {
				products[i] = s.check.times(products[i], prefix)
			}
			s.emit(l.variable, codes, products)
		} else if l.spine == nil {
			var sum int64
			sum, s.check = s.check.sum(products, 0)
			total = s.check.plus(total, sum)
		}
		if s.work += len(codes); s.work > 1<<14 && s.err == nil {
			s.work, s.err = 0, s.worker.Interrupted()
		}
	}
	return total
}

// weigh returns each candidate's weight times its tallies.
func (s *searcher) weigh(l *level, f *frame, codes []uint32, weights []int64) []int64 {
	products, tallied := f.products[:len(codes)], 0
	switch {
	case weights != nil:
		copy(products, weights)
	case len(l.tallies) > 0:
		s.tally(l.tallies[0].from, f.tallies[0], codes, products)
		tallied = 1
	default:
		for i := range products {
			products[i] = 1
		}
	}
	for ; tallied < len(l.tallies); tallied++ {
		counts := f.counts[:len(products)]
		s.tally(l.tallies[tallied].from, f.tallies[tallied], codes, counts)
		for i, count := range counts {
			products[i] = s.check.times(products[i], count)
		}
	}
	return products
}

// descend multiplies each candidate's product by the counts of the levels beneath.
func (s *searcher) descend(l *level, codes []uint32, products []int64, prefix int64) {
	for i, code := range codes {
		if products[i] == 0 || s.err != nil || !s.bind(l, code) {
			products[i] = 0
		} else {
			products[i] = s.beneath(l, products[i], prefix)
		}
	}
}

// beneath returns a binding's weight times the counts of l's children, and lists its spine.
func (s *searcher) beneath(l *level, weight, prefix int64) int64 {
	for _, child := range l.children {
		if weight = s.check.times(weight, s.visit(child, &s.sets[child.candidates].list, 1)); weight == 0 {
			return 0
		}
	}
	if l.spine != nil {
		s.visit(l.spine, &s.sets[l.spine.candidates].list, s.check.times(prefix, weight))
	}
	return weight
}

func (s *searcher) emit(variable int, codes []uint32, weights []int64) {
	if s.err == nil {
		s.err = s.check.err()
	}
	if s.err == nil {
		s.err = s.out.add(s.bound, variable, codes, weights)
	}
}
