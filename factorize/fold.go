package factorize

import (
	"fmt"
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/aggregate"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/vec"
)

func (r *run) fold() error {
	if err := r.chooseByKeys(); err != nil {
		return err
	}
	if err := r.buildDirectory(); err != nil {
		return err
	}
	r.query.Note("directory: %s, %d chains", r.directory, r.directory.Distinct())
	for _, s := range r.sides {
		if err := r.foldSide(s); err != nil {
			return err
		}
	}
	r.spools.Close()
	return nil
}

// lengthCall returns the call whose result is the chain's length, or -1.
func (b *Build) lengthCall() int {
	return slices.IndexFunc(b.Calls, func(c expr.Aggregate) bool { return c.Name == "count" && !skipsRows(c) })
}

func skipsRows(c expr.Aggregate) bool { return c.Filter != nil || c.Name == "count" && len(c.Args) > 0 }

// weight returns how much a row adds to its chain's length, or nil for one.
func (b *Build) weight() *expr.Expr {
	if call := b.lengthCall(); call >= 0 {
		return b.Calls[call].Weight
	}
	return nil
}

// accumulated returns the other calls.
func (b *Build) accumulated() []expr.Aggregate {
	if call := b.lengthCall(); call >= 0 {
		return slices.Delete(slices.Clone(b.Calls), call, call+1)
	}
	return b.Calls
}

func (r *run) foldSide(s *side) error {
	type lengthsKey struct {
		directory any
		fields    string
	}
	var key buffermgr.Key
	if s.Table != nil && r.identity != nil && s.weight() == nil && len(s.accumulated()) == 0 {
		key = buffermgr.Key{Owner: s.Table.CacheKey(), Name: lengthsKey{r.identity, fmt.Sprint(s.Fields)}}
	}
	lengths, err := pipeline.Cached(r.space, "chain lengths", key, func(account *buffermgr.Account) (*[]int64, error) {
		f, err := newFolder(r, s, account)
		if err == nil {
			err = f.run()
		}
		if err != nil {
			return nil, err
		}
		return &f.lengths.totals, nil
	})
	if err == nil {
		s.lengths, s.mayOverflow = *lengths, !s.Saturates && s.weight() != nil && slices.Contains(*lengths, saturated)
	}
	return err
}

// folder adds a side's rows to their chains.
type folder struct {
	*side
	query     *pipeline.Query
	directory *joins.Directory
	account   *buffermgr.Account // of the results
	scratch   *buffermgr.Account
	lengths   *lengthCounter
	plan      *aggregate.Plan // of the accumulated calls, or nil
	workers   []*foldWorker
}

type foldWorker struct {
	prober      *joins.Prober
	keys        []*vec.Vector
	chains      []uint32
	weight      *expr.Evaluator
	inputs      *expr.Evaluator
	accumulator *aggregate.Accumulator
	updated     bool
	flat, total vec.Buffer
	rows        []uint32
	selector    vec.Selector
}

func newFolder(r *run, s *side, account *buffermgr.Account) (f *folder, err error) {
	f = &folder{side: s, query: r.query, directory: r.directory, account: account, scratch: account.Sub("folding"), workers: make([]*foldWorker, r.query.Threads)}
	if calls := s.accumulated(); len(calls) > 0 {
		if f.plan, err = aggregate.Compile(calls...); err != nil {
			return nil, err
		}
	}
	f.lengths, err = newLengthCounter(r.query, account, f.scratch, r.directory.Len(), s.Rows)
	return f, err
}

func (f *folder) run() (err error) {
	defer f.scratch.Close()
	if f.chains != nil {
		var read []int // keys are not, since the chains are known
		if f.plan != nil || f.weight() != nil {
			read = f.rows.Columns()
		}
		err = f.rows.Each(f.query, read, func(w *pipeline.Worker, first int, chunk *vec.Chunk) error {
			return f.add(w, chunk, f.chains[first:first+chunk.Len])
		})
	} else {
		keys := positions(f.Columns, f.Keys)
		err = f.Source.Run(f.query, pipeline.SinkFunc(func(w *pipeline.Worker) (pipeline.Consumer, error) {
			state := f.worker(w)
			return pipeline.PushFunc(func(chunk *vec.Chunk) error {
				state.prober.Lookup(chunk.Vectors(state.keys, keys), chunk.Len, state.chains)
				return f.add(w, chunk, state.chains[:chunk.Len])
			}), nil
		}))
	}
	if err == nil {
		err = f.lengths.finish(f.query)
	}
	if err == nil && f.plan != nil {
		err = f.finishResults()
	}
	return err
}

func (f *folder) worker(w *pipeline.Worker) *foldWorker {
	if f.workers[w.ID] == nil {
		state := &foldWorker{prober: f.directory.NewProber(f.query), keys: make([]*vec.Vector, len(f.Keys)), chains: make([]uint32, vec.ChunkCapacity)}
		if weight := f.weight(); weight != nil {
			state.weight = expr.NewEvaluator(f.query, f.Columns, factorsOf(weight)...)
		}
		if f.plan != nil {
			state.inputs, state.accumulator = expr.NewEvaluator(f.query, f.Columns, f.plan.Inputs...), f.plan.NewAccumulator(f.query, f.scratch)
		}
		f.workers[w.ID] = state
	}
	return f.workers[w.ID]
}

// add may change chains.
func (f *folder) add(w *pipeline.Worker, chunk *vec.Chunk, chains []uint32) error {
	state := f.worker(w)
	if slices.Contains(chains, joins.NoChain) {
		if state.rows, chains = withChains(state.rows, chains); len(chains) == 0 {
			return nil
		}
		chunk = state.selector.Select(chunk, state.rows)
	}
	var weights []int64
	if state.weight != nil {
		evaluated, err := state.weight.Eval(chunk)
		if err != nil {
			return err
		}
		weights = state.product(evaluated)
	}
	if err := f.lengths.add(w, chains, weights); err != nil || f.plan == nil {
		return err
	}
	inputs, err := state.inputs.Eval(chunk)
	if err == nil {
		err = state.accumulator.Grow(f.directory.Len())
	}
	if err != nil {
		return err
	}
	state.updated = true
	return state.accumulator.Update(chains, inputs)
}

func (w *foldWorker) product(factors *vec.Chunk) []int64 {
	if len(factors.Cols) == 1 {
		return w.flat.Flat(&factors.Cols[0], factors.Len).I64
	}
	w.total.Reset(vec.BigInt, 0)
	w.total.AppendShared(&factors.Cols[0], factors.Len)
	for i := 1; i < len(factors.Cols); i++ {
		multiply(w.total.I64, w.flat.Flat(&factors.Cols[i], factors.Len).I64)
	}
	return w.total.I64
}

// withChains returns the rows that have a chain, and moves those chains to the front.
func withChains(rows, chains []uint32) (kept, theirs []uint32) {
	rows = vec.Resize(rows, len(chains))
	n := 0
	for row, chain := range chains {
		if rows[n], chains[n] = uint32(row), chain; chain != joins.NoChain {
			n++
		}
	}
	return rows[:n], chains[:n]
}
