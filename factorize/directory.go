package factorize

import (
	"fmt"
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/sketch"
	"github.com/trigon/trigon/vec"
)

// run is the state of one run of a Join.
type run struct {
	*Join
	query  *pipeline.Query
	spools *buffermgr.Account
	space  *pipeline.Workspace
	sides  []*side

	directory *joins.Directory
	// identity is equal for directories that number keys alike, or nil if no other can.
	identity any
}

// side is a Build and what has been made of it.
type side struct {
	Build
	rows     *spool.Spool // if it is materialized, and then Source reads this
	chains   []uint32     // of each of rows, if the directory told them
	distinct float64      // of its keys, or 0

	lengths     []int64      // by chain: the total weight of its rows. The last stands for no chain.
	mayOverflow bool         // some length is saturated, and must not go on
	results     []vec.Vector // by call: its value for each chain, unless that is the length
}

// leaders returns the sides whose keys the directory must hold: a probe row that is not
// in some inner side is dropped, so the smallest of those will do.
func (r *run) leaders() []*side {
	var least *side
	for _, s := range r.sides {
		if !s.Outer && (least == nil || s.Rows < least.Rows) {
			least = s
		}
	}
	if least == nil {
		return r.sides
	}
	return []*side{least}
}

// buildDirectory numbers the keys, and on the way chooses whether to fold at all.
func (r *run) buildDirectory() (err error) {
	leaders, bounds, rows := r.leaders(), vec.EmptyDomain(), 0.0
	for _, s := range leaders {
		bounds, rows = bounds.Union(s.Bounds), rows+s.Rows
	}
	if bounds.Nullable = false; joins.IsDense(bounds, rows) {
		r.directory, r.identity = joins.DenseDirectory(r.Keys[0].Type, bounds.Min, bounds.Max), bounds
		r.query.Note("choice: fold, since the keys are dense")
		return r.checkRoom(float64(r.directory.Len()), 0)
	}
	var key buffermgr.Key
	if only := leaders[0]; len(leaders) == 1 && only.Table != nil {
		key = buffermgr.Key{Owner: only.Table.CacheKey(), Name: fmt.Sprint("directory", only.Fields)}
	}
	r.directory, err = pipeline.Cached(r.space, "directory", key, func(account *buffermgr.Account) (*joins.Directory, error) {
		return r.hashKeys(account, leaders)
	})
	if err != nil {
		return err
	}
	if key.Owner != nil {
		r.identity = r.directory
	}
	return r.checkRoom(float64(r.directory.Len()), 0)
}

func (r *run) hashKeys(account *buffermgr.Account, leaders []*side) (*joins.Directory, error) {
	rows, distinct := 0.0, 0.0
	for _, s := range leaders {
		if err := s.materialize(r.query, r.spools); err != nil {
			return nil, err
		}
		rows, distinct = rows+float64(s.rows.Rows()), distinct+s.distinct
	}
	if err := r.choose(rows / max(distinct, 1)); err != nil {
		return nil, err
	}
	const slotsPerKey, bytesPerKey = 2, 40
	if err := r.checkRoom(slotsPerKey*distinct, bytesPerKey*distinct+4*rows); err != nil {
		return nil, err
	}
	var inputs []joins.KeyInput
	for _, s := range leaders {
		var err error
		if s.chains, _, err = buffermgr.MakeDirty[uint32](r.space.Account, s.rows.Rows()); err != nil {
			return nil, tooLarge(err)
		}
		inputs = append(inputs, joins.KeyInput{Rows: s.rows, Columns: positions(s.Columns, s.Keys), Distinct: s.distinct, Chains: s.chains})
	}
	directory, err := joins.BuildDirectory(r.query, account, inputs...)
	return directory, tooLarge(err)
}

// minChainLength is the mean length below which it costs more to keep aggregates by chain than to expand.
const minChainLength = 1.25

// choose returns errShortChains if a hash join is better. Lengths alone are always worth keeping.
func (r *run) choose(chainLength float64) error {
	only := r.sides[0]
	if r.query.Factorize == pipeline.Auto && len(r.sides) == 1 && chainLength < minChainLength &&
		len(only.accumulated()) > 0 && !slices.ContainsFunc(only.Calls, skipsRows) {
		r.query.Note("choice: expand, since the chain length %.3g is under %g", chainLength, minChainLength)
		return errShortChains
	}
	r.query.Note("choice: fold, at a chain length of %.3g", chainLength)
	return nil
}

// checkRoom returns errTooLarge unless entries for so many chains, and more bytes, leave half of memory free.
func (r *run) checkRoom(chains, more float64) error {
	const bytesPerLength, bytesPerState = 8, 32
	need := more
	for _, s := range r.sides {
		need += chains * float64(bytesPerLength+bytesPerState*len(s.accumulated())*(1+r.query.Threads))
	}
	if 2*need > float64(r.query.Pool.Available()) {
		r.query.Note("the chains do not fit in memory: grouping and joining with spills")
		return errTooLarge
	}
	return nil
}

// materialize spools the side, and sketches its keys on the way unless its table has.
func (s *side) materialize(q *pipeline.Query, account *buffermgr.Account) (err error) {
	source, sketches := s.Source, make([]sketch.Sample, q.Threads)
	if s.Table != nil && len(s.Fields) == 1 {
		s.distinct = s.Table.Stats(s.Fields[0]).Distinct
	}
	if s.distinct == 0 {
		source = sketchKeys(positions(s.Columns, s.Keys), sketches).Over(source)
	}
	types := make([]vec.Type, len(s.Columns))
	for i, c := range s.Columns {
		types[i] = c.Type
	}
	if s.rows, err = spool.Collect(q, account, source, types, false); err != nil {
		return err
	}
	s.Source, s.Rows = s.rows.Source(), float64(s.rows.Rows())
	if s.distinct == 0 {
		s.distinct = sketch.Distinct(sketches, s.Rows)
	}
	return nil
}

func sketchKeys(columns []int, sketches []sketch.Sample) pipeline.Operator {
	return func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Consumer, error) {
		keys, hashes := make([]*vec.Vector, len(columns)), make([]uint64, vec.ChunkCapacity)
		return pipeline.Forward(next, func(chunk *vec.Chunk) error {
			w.Query.Kernels.Hash(hashes[:chunk.Len], chunk.Vectors(keys, columns)...)
			sketches[w.ID].Add(hashes[:chunk.Len])
			return next.Push(chunk)
		}), nil
	}
}

func positions(columns, wanted []expr.Column) []int {
	at := make([]int, len(wanted))
	for i, c := range wanted {
		at[i] = expr.Position(columns, c.ID)
	}
	return at
}
