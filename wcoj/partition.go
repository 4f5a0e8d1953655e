package wcoj

import (
	"math"
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// A join that outgrows memory is split by halving the values of one variable. Every match
// lies in exactly one half, and each half is again a worst-case-optimal join. Halving the variables
// in turn cuts a triangle into p^3 joins of m/p^2 rows an atom, which is optimal in external memory.

const (
	maxSplits       = 48  // past it, a single pair of keys is what does not fit
	minDividedRows  = 256 // below it, fixed costs are what does not fit
	memoryShare     = 0.7 // the rest is left to the operators above, and to reading spilled inputs
	maxRowsInMemory = math.MaxUint32 / 2
)

func (p *problem) isDivisible() bool {
	splits := 0
	for _, n := range p.splits {
		splits += n
	}
	return splits < maxSplits && slices.ContainsFunc(p.inputs, func(in *input) bool { return in.rows >= minDividedRows })
}

// fits estimates whether the codes, chain tables and marks fit in memory.
func (p *problem) fits(q *pipeline.Query) bool {
	const bytesPerRow, bytesPerWeight, bytesPerCode, bytesPerKey = 10, 24, 8, 40
	need := 0.0
	for _, in := range p.inputs {
		if in.rows > maxRowsInMemory {
			return false
		}
		if need += bytesPerRow * float64(in.rows); in.Weighted {
			need += bytesPerWeight * float64(in.rows)
		}
	}
	for v := range p.Variables {
		sides := p.sides(func(w int) bool { return w == v })
		bounds, dense := p.denseBounds(sides)
		codes := float64(bounds.Span())
		if !dense {
			codes = 0
			for _, s := range sides {
				codes = max(codes, 2*p.inputs[s.input].ends[s.end].distinct)
			}
			need += bytesPerKey * codes / 2
		}
		need += codes * float64(bytesPerCode*len(sides)+q.Threads)
	}
	return need < memoryShare*float64(q.Pool.Available())
}

// widest returns the variable that the most rows depend on. Of equals, and of those
// that hold one key too heavy to split, it prefers the one that was halved the least.
func (p *problem) widest() int {
	scores := make([]float64, len(p.Variables))
	for _, atom := range p.atoms {
		for _, v := range atom.Variables {
			scores[v] += float64(p.inputs[atom.Input].rows) / float64(4+p.splits[v])
		}
	}
	return slices.Index(scores, slices.Max(scores))
}

func (p *problem) divide(q *pipeline.Query, account *buffermgr.Account, sink pipeline.Sink) error {
	q.Note("the chain tables do not fit in memory: joining a part of each variable's values at a time")
	v := p.widest()
	for _, upper := range [...]bool{false, true} {
		if err := p.solveHalf(q, account, sink, v, upper); err != nil {
			return err
		}
	}
	return nil
}

func (p *problem) solveHalf(q *pipeline.Query, parent *buffermgr.Account, sink pipeline.Sink, v int, upper bool) error {
	account := parent.Sub("intersection partition")
	defer account.Close()
	part := &problem{Join: p.Join, splits: slices.Clone(p.splits)}
	part.splits[v]++
	h := halving{upper: upper, bit: p.splits[v]}
	h.bounds, h.byRange = p.denseBounds(p.sides(func(w int) bool { return w == v }))
	var made []side // of each new input: its source, and the end that was halved or -1
	for _, atom := range p.atoms {
		from := side{atom.Input, slices.Index(atom.Variables, v)}
		if atom.Input = slices.Index(made, from); atom.Input < 0 {
			in := p.inputs[from.input]
			if from.end >= 0 {
				var err error
				if in, err = in.collect(q, account, h.operator(in.ends[from.end].columns).Over(in.Source)); err != nil {
					return err
				}
			}
			if in.rows == 0 {
				return q.Scan(sink, 0, nil)
			}
			atom.Input, made, part.inputs = len(made), append(made, from), append(part.inputs, in)
		}
		part.atoms = append(part.atoms, atom)
	}
	return part.solve(q, account, sink)
}

// halving picks half of a variable's values: by range where they are dense, which keeps them so, and otherwise by hash.
type halving struct {
	upper, byRange bool
	bounds         vec.Domain
	bit            int
}

func (h halving) operator(columns []int) pipeline.Operator {
	return func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Consumer, error) {
		var keys []*vec.Vector
		var selector vec.Selector
		rows, hashes := make([]uint32, vec.ChunkCapacity), make([]uint64, vec.ChunkCapacity)
		return pipeline.Forward(next, func(chunk *vec.Chunk) error {
			keys = chunk.Vectors(keys, columns)
			if n := h.pick(w.Query.Kernels, rows, hashes[:chunk.Len], keys); n > 0 {
				return next.Push(selector.Select(chunk, rows[:n]))
			}
			return nil
		}), nil
	}
}

func (h halving) pick(kernels vec.Kernels, rows []uint32, hashes []uint64, keys []*vec.Vector) (n int) {
	flip := 1
	if h.upper {
		flip = 0
	}
	if h.byRange {
		values, middle := keys[0].I64, h.bounds.Min+int64(h.bounds.Span()/2)
		for row, at := range keys[0].Positions(len(hashes)) {
			rows[n] = uint32(row)
			n += int(uint64(middle-values[at])>>63) ^ flip
		}
		return n
	}
	kernels.Hash(hashes, keys...)
	for row, hash := range hashes {
		// Hashed again, since the directory takes its slots from the first hash.
		rows[n] = uint32(row)
		n += int(vec.HashInt64(int64(hash))>>h.bit&1) ^ flip
	}
	return n
}
