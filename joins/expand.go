package joins

import (
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// expand is the second step of a probe: it unrolls chains into pairs, checks them, and passes them on.
type expand struct {
	*plan
	worker       *pipeline.Worker
	table        *table
	next         pipeline.Consumer
	checked, out *assembler
	residual     *expr.Filter
	test         *expr.Evaluator

	// The current probe chunk, with the rows of the chain that each hit has yet to pair with.
	chunk    *vec.Chunk
	outcomes []outcome
	from, to []uint32

	left, right         []uint32 // pairs
	keptLeft, keptRight []uint32 // those that pass the residual
}

func newExpand(w *pipeline.Worker, p *plan, t *table, out *assembler, next pipeline.Consumer) *expand {
	e := &expand{plan: p, worker: w, table: t, next: next, out: out}
	if p.checksPairs() {
		e.checked = newAssembler(w.Query.Kernels, p, t, p.checked)
	}
	if len(p.residual) > 0 {
		e.residual = expr.NewFilter(w.Query, p.checkedColumns, p.residual...)
	}
	if p.test != nil {
		e.test = expr.NewEvaluator(w.Query, p.checkedColumns, p.test)
	}
	return e
}

func (e *expand) run(chunk *vec.Chunk, found hits, outcomes []outcome) error {
	e.chunk, e.outcomes = chunk, outcomes
	starts := e.table.starts
	if starts == nil {
		return e.pairs(found.rows, found.chains)
	}
	n := len(found.rows)
	e.from, e.to = vec.Resize(e.from, n), vec.Resize(e.to, n)
	from, to, total := e.from, e.to, 0
	vec.Prefetch(starts, 1, found.chains)
	for i, chain := range found.chains {
		from[i], to[i] = starts[chain], starts[chain+1]
		total += int(to[i] - from[i])
	}
	switch {
	case total == n:
		return e.pairs(found.rows, from)
	case logicalCompaction(e.worker.Query.Compaction):
		return e.byChain(found.rows)
	}
	return e.byRank(found.rows)
}

// byChain fills whole chunks with pairs, chain after chain. This is logical compaction.
func (e *expand) byChain(rows []uint32) error {
	// Chains are written four rows at a time, which spares short ones a mispredicted loop.
	const step = 4
	capacity := e.worker.Query.ChunkRows
	e.left, e.right = vec.Resize(e.left, capacity+step), vec.Resize(e.right, capacity+step)
	left, right, n := e.left, e.right, 0
	firstPairDecides := !e.listsPairs() && e.tracksLeft()
	for i, row := range rows {
		for from, to := e.from[i], e.to[i]; from < to; {
			end := min(n+int(to-from), capacity)
			for at, r := n, from; at < end; at, r = at+step, r+step {
				l4, r4 := (*[step]uint32)(left[at:]), (*[step]uint32)(right[at:])
				l4[0], l4[1], l4[2], l4[3] = row, row, row, row
				r4[0], r4[1], r4[2], r4[3] = r, r+1, r+2, r+3
			}
			if from, n = from+uint32(end-n), end; n < capacity {
				break
			}
			if err := e.pairs(left[:n], right[:n]); err != nil {
				return err
			}
			if n = 0; firstPairDecides && e.outcomes[row] == paired {
				break
			}
		}
	}
	return e.pairs(left[:n], right[:n])
}

// byRank gives a chunk of every probe row's first pair, then of its second, and so on, as a probe
// without logical compaction does.
func (e *expand) byRank(rows []uint32) error {
	e.left = append(e.left[:0], rows...)
	for left, from, to := e.left, e.from, e.to; len(left) > 0; {
		if err := e.pairs(left, from); err != nil {
			return err
		}
		n := 0
		for i := range left {
			left[n], from[n], to[n] = left[i], from[i]+1, to[i]
			n += oneIf(from[n] < to[n])
		}
		left, from, to = left[:n], from[:n], to[:n]
	}
	return nil
}

// pairs handles at most a chunk of pairs whose keys are equal.
func (e *expand) pairs(left, right []uint32) error {
	err := e.worker.Interrupted()
	if err == nil && e.residual != nil && len(left) > 0 {
		left, right, err = e.check(left, right)
	}
	if err != nil || len(left) == 0 {
		return err
	}
	if e.tracksRight() {
		for _, row := range right {
			e.table.setPaired(row)
		}
	}
	if e.tracksLeft() {
		if err := e.record(left, right); err != nil {
			return err
		}
	}
	if !e.listsPairs() {
		return nil
	}
	return e.next.Push(e.out.assemble(e.chunk, left, right))
}

func (e *expand) check(left, right []uint32) (keptLeft, keptRight []uint32, err error) {
	kept, err := e.residual.Select(e.checked.assemble(e.chunk, left, right))
	if err != nil || len(kept) == len(left) {
		return left, right, err
	}
	e.keptLeft, e.keptRight = vec.Gather(e.keptLeft[:0], left, kept), vec.Gather(e.keptRight[:0], right, kept)
	return e.keptLeft, e.keptRight, nil
}

// record updates the outcomes of the pairs' probe rows.
func (e *expand) record(left, right []uint32) error {
	outcomes := e.outcomes
	if e.test == nil {
		for _, row := range left {
			if e.Kind == Single && outcomes[row] == paired {
				return fault.Data.Errorf("more than one row returned by a subquery used as an expression")
			}
			outcomes[row] = paired
		}
		return nil
	}
	results, err := e.test.Eval(e.checked.assemble(e.chunk, left, right))
	if err != nil {
		return err
	}
	result := &results.Cols[0]
	for i, at := range result.Positions(len(left)) {
		if row := left[i]; result.Nulls != nil && result.Nulls[at] {
			outcomes[row] = max(outcomes[row], unknown)
		} else if result.I64[at] != 0 {
			outcomes[row] = paired
		}
	}
	return nil
}

func logicalCompaction(policy pipeline.Compaction) bool {
	return policy == pipeline.CompactSmart || policy == pipeline.CompactLogical
}
