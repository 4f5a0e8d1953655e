package joins

import (
	"errors"
	"math"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/sketch"
	"github.com/trigon/trigon/vec"
)

const (
	// maxKeys keeps chain numbers, with the empty slots among them, within 32 bits.
	maxKeys = 1 << 30
	// fewRows is how many rows are not worth counting the distinct keys of.
	fewRows = 1 << 15
)

// KeyInput is rows whose keys go into a directory.
type KeyInput struct {
	Rows    *spool.Spool
	Columns []int
	// Distinct, if not zero, estimates the input's distinct keys, and saves the pass that
	// sketches them. An estimate that proves too low costs a second build.
	Distinct float64
	// Chains, if not nil, receives the chain number of each row, by the spool's row numbers.
	// A hashed directory has them as it inserts, which is cheaper than a Lookup afterwards.
	Chains []uint32
}

// BuildDirectory numbers the distinct keys of all inputs, in parallel. A key with a NULL is
// left out. The inputs' key columns agree in layout; the directory does not need them afterwards.
func BuildDirectory(q *pipeline.Query, account *buffermgr.Account, inputs ...KeyInput) (*Directory, error) {
	b := directoryBuilder{q: q, account: account, inputs: inputs}
	return b.build()
}

type directoryBuilder struct {
	q        *pipeline.Query
	account  *buffermgr.Account
	inputs   []KeyInput
	nullSafe []bool // key columns in which NULL is a value; nil for none
	exact    bool   // absent keys must have no chain, and the keys be counted

	// rowBits, if not zero, is the width of a join's rows, which go in their keys' slots if there is room.
	rowBits int

	d        *Directory
	rows     int
	greatest uint64 // of the codes, less the base
}

// errCrowded says that a table has more keys than it was sized for.
var errCrowded = errors.New("hash table is crowded")

func (b *directoryBuilder) build() (*Directory, error) {
	span, coded := b.chooseCoding()
	var err error
	switch {
	case coded && b.packsToMakeRoom(span):
		b.d.lone, b.d.base, b.greatest = false, 0, b.d.layout.Greatest()
		err = b.buildHashed(true)
	case coded && !b.exact && span < uint64(min(max(b.rows, fewRows), maxKeys)):
		b.d.chains, b.d.distinct = int(span)+1, -1
		err = b.number()
	case coded && worthRanking(span, b.rows):
		err = b.buildRanked(span + 1)
	default:
		err = b.buildHashed(coded)
	}
	return b.d, err
}

// leavesRoom reports whether a slot holds a row beside any code up to greatest.
func (b *directoryBuilder) leavesRoom(greatest uint64) bool {
	return b.rowBits > 0 && greatest < math.MaxUint64>>b.rowBits
}

// packsToMakeRoom reports whether a lone hashed key leaves room for its row only without its unused bits.
func (b *directoryBuilder) packsToMakeRoom(span uint64) bool {
	return b.d.lone && !worthRanking(span, b.rows) && !b.leavesRoom(span) && b.leavesRoom(b.d.layout.Greatest())
}

// chooseCoding makes the directory's layout. If keys fit in a word it returns their codes' span.
func (b *directoryBuilder) chooseCoding() (span uint64, coded bool) {
	first := b.inputs[0]
	types, domains := make([]vec.Type, len(first.Columns)), make([]vec.Domain, len(first.Columns))
	integers := true
	for i, column := range first.Columns {
		types[i], domains[i] = first.Rows.Types()[column], vec.EmptyDomain()
		integers = integers && types[i].Layout() == vec.LayoutInt64
		for _, input := range b.inputs {
			domains[i] = domains[i].Union(input.Rows.Bounds(input.Columns[i]))
		}
		domains[i].Nullable = domains[i].Nullable && b.nullSafe != nil && b.nullSafe[i]
	}
	for _, input := range b.inputs {
		b.rows += input.Rows.Rows()
	}
	b.d = &Directory{layout: newLayout(types, domains, b.q.HashCompression != pipeline.Never)}
	b.d.layout.forKeys = true
	if integers && len(types) == 1 && !domains[0].Nullable && domains[0].Span() < math.MaxUint64 {
		b.d.lone, b.d.base, b.greatest = true, domains[0].Min, domains[0].Span()
		return domains[0].Span(), true
	}
	if bits := b.d.layout.Bits(); integers && bits < 64 {
		b.greatest = b.d.layout.Greatest()
		return 1<<bits - 1, true
	}
	return 0, false
}

// scan passes the keys of inputs to visit in parallel, with a prober for scratch space and the
// place for their chain numbers.
func (b *directoryBuilder) scan(inputs []KeyInput, visit func(w *pipeline.Worker, p *Prober, keys []*vec.Vector, chains []uint32) error) error {
	probers, unwanted := make([]*Prober, b.q.Threads), make([][]uint32, b.q.Threads)
	for _, input := range inputs {
		err := input.Rows.Each(b.q, input.Columns, func(w *pipeline.Worker, first int, chunk *vec.Chunk) error {
			if probers[w.ID] == nil {
				probers[w.ID] = b.d.NewProber(b.q)
			}
			p := probers[w.ID]
			p.columns = pointers(chunk.Cols, p.columns)
			if input.Chains != nil {
				return visit(w, p, p.columns, input.Chains[first:first+chunk.Len])
			}
			unwanted[w.ID] = vec.Resize(unwanted[w.ID], chunk.Len)
			return visit(w, p, p.columns, unwanted[w.ID])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// number looks up the rows of the inputs that ask for their chains.
func (b *directoryBuilder) number() error {
	var asking []KeyInput
	for _, input := range b.inputs {
		if input.Chains != nil {
			asking = append(asking, input)
		}
	}
	return b.scan(asking, func(_ *pipeline.Worker, p *Prober, keys []*vec.Vector, chains []uint32) error {
		p.Lookup(keys, len(chains), chains)
		return nil
	})
}

func (b *directoryBuilder) buildHashed(coded bool) error {
	keys, err := b.estimateKeys()
	for ; err == nil; keys = min(b.rows, 4*keys) {
		if keys > maxKeys {
			return fault.Resource.Errorf("a hash table of %d keys is over the limit of %d", keys, maxKeys)
		}
		attempt := b.account.Sub("hash table")
		if coded {
			err = b.buildWords(attempt, keys)
		} else {
			err = b.buildSalted(attempt, keys)
		}
		if !errors.Is(err, errCrowded) {
			break
		}
		attempt.Close()
		err = nil
	}
	return err
}

// estimateKeys returns the number of keys to size a table for. It is all the rows, or enough
// that a chunk from every worker fits between a crowded table and a full one.
func (b *directoryBuilder) estimateKeys() (int, error) {
	least := 4 * b.q.Threads * b.q.ChunkRows
	if b.rows <= max(least, fewRows) {
		return b.rows, nil
	}
	var estimate float64
	var unknown []KeyInput
	for _, input := range b.inputs {
		// Inputs mostly share their keys, being the two sides of a join.
		if estimate = max(estimate, input.Distinct); input.Distinct == 0 {
			unknown = append(unknown, KeyInput{Rows: input.Rows, Columns: input.Columns})
		}
	}
	sketched, err := b.sketchKeys(unknown)
	return min(b.rows, max(least, int(max(estimate, sketched)))), err
}

func (b *directoryBuilder) sketchKeys(inputs []KeyInput) (float64, error) {
	sketches := make([]sketch.Sample, b.q.Threads)
	err := b.scan(inputs, func(w *pipeline.Worker, p *Prober, keys []*vec.Vector, chains []uint32) error {
		p.texts.hashes = vec.Resize(p.texts.hashes, len(chains))
		p.kernels.Hash(p.texts.hashes, keys...)
		sketches[w.ID].Add(p.texts.hashes)
		return nil
	})
	return sketch.Distinct(sketches, float64(b.rows)), err
}

// oneIf compiles without a branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// makeZeroed is buffermgr.Make with the clearing, and so the page faults, shared among workers.
func makeZeroed[T any](q *pipeline.Query, account *buffermgr.Account, n int) ([]T, error) {
	values, _, err := buffermgr.MakeDirty[T](account, n)
	if err != nil {
		return nil, err
	}
	bytes := buffermgr.Bytes(values)
	return values, q.Ranges(len(bytes), 2<<20, func(_ *pipeline.Worker, from, to int) error {
		clear(bytes[from:to])
		return nil
	})
}
