package factorize

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/vec"
)

// origin says where an output column comes from.
type origin struct {
	side   int  // or -1 for the probe side
	column int  // of the probe side, for its own columns and for a side's key
	call   int  // or -1 for a key
	length bool // the call's result is the chain's length
}

func (r *run) origins() []origin {
	origins := make([]origin, len(r.Output))
	for i, c := range r.Output {
		origins[i] = origin{side: -1, column: expr.Position(r.Columns, c.ID)}
		for at, s := range r.sides {
			if key := expr.Position(s.Groups, c.ID); key >= 0 {
				origins[i] = origin{side: at, column: expr.Position(r.Columns, r.Keys[key].ID), call: -1}
			} else if call := expr.Position(s.Results, c.ID); call >= 0 {
				origins[i] = origin{side: at, call: call, length: call == s.lengthCall()}
			}
		}
	}
	return origins
}

// prober is one worker's end of the probe.
type prober struct {
	*run
	next       pipeline.Consumer
	origins    []origin
	keyColumns []int
	lookup     *joins.Prober
	keys       []*vec.Vector
	chains     []uint32
	rows       []uint32
	lengths    []vec.Buffer // by side: those of the rows' chains
	padded     []vec.Buffer // by output column
	selector   vec.Selector
	out        vec.Chunk
}

func (r *run) probe() pipeline.Operator {
	origins, keyColumns := r.origins(), positions(r.Columns, r.Keys)
	return func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Consumer, error) {
		p := &prober{
			run: r, next: next, origins: origins, keyColumns: keyColumns, lookup: r.directory.NewProber(w.Query),
			keys: make([]*vec.Vector, len(keyColumns)), lengths: make([]vec.Buffer, len(r.sides)), padded: make([]vec.Buffer, len(origins)),
		}
		return pipeline.Forward(next, p.push), nil
	}
}

func (p *prober) push(chunk *vec.Chunk) error {
	p.chains = vec.Resize(p.chains, chunk.Len)
	p.lookup.Lookup(chunk.Vectors(p.keys, p.keyColumns), chunk.Len, p.chains)
	if chunk = p.dropUnmatched(chunk); chunk.Len == 0 {
		return nil
	}
	for i, s := range p.sides {
		if s.Outer {
			lengths := &p.lengths[i]
			lengths.Reset(vec.BigInt, chunk.Len)
			if gatherLengths(p.query.Kernels, lengths.I64, s.lengths, p.chains) {
				nulls := lengths.NullMask()
				for row, length := range lengths.I64 {
					nulls[row] = length == 0
				}
			}
		}
	}
	for i, s := range p.sides {
		if s.mayOverflow && slices.Contains(p.lengths[i].I64, saturated) {
			return joins.ErrTooManyMatches
		}
	}
	p.out.Len, p.out.Cols = chunk.Len, p.out.Cols[:0]
	for i, from := range p.origins {
		p.out.Cols = append(p.out.Cols, p.column(chunk, from, &p.padded[i]))
	}
	return p.next.Push(&p.out)
}

// dropUnmatched fetches the lengths of the inner sides, and keeps the rows for which none is zero.
func (p *prober) dropUnmatched(chunk *vec.Chunk) *vec.Chunk {
	all := true
	for i, s := range p.sides {
		if s.Outer {
			continue
		}
		p.lengths[i].Reset(vec.BigInt, len(p.chains))
		if !gatherLengths(p.query.Kernels, p.lengths[i].I64, s.lengths, p.chains) {
			continue
		}
		if all {
			p.rows, all = append(p.rows[:0], vec.Identity(chunk.Len)...), false
		}
		lengths := p.lengths[i].I64
		for earlier := range p.sides[:i] {
			if !p.sides[earlier].Outer {
				p.lengths[earlier].I64 = keep(p.lengths[earlier].I64, lengths)
			}
		}
		n := keepMatched(p.rows, p.chains, lengths)
		p.rows, p.chains, p.lengths[i].I64 = p.rows[:n], p.chains[:n], lengths[:n]
	}
	if all {
		return chunk
	}
	if len(p.rows) == 0 {
		return &vec.Chunk{}
	}
	return p.selector.Select(chunk, p.rows)
}

// gatherLengths also replaces NoChain by the last chain, and reports whether any length is zero.
func gatherLengths(k vec.Kernels, out, lengths []int64, chains []uint32) bool {
	vec.Prefetch(lengths, 1, chains)
	done, anyZero := gatherVectors(k, out, lengths, chains)
	last, signs := uint32(len(lengths)-1), int64(0)
	out, chains = out[done:len(chains)], chains[done:]
	for i, chain := range chains {
		chain = min(chain, last)
		length := lengths[chain]
		chains[i], out[i], signs = chain, length, signs|(length-1)
	}
	return anyZero || signs < 0
}

func keep(values, lengths []int64) []int64 {
	n := 0
	for i, length := range lengths {
		values[n] = values[i]
		n += int(uint64(-length) >> 63)
	}
	return values[:n]
}

func keepMatched(rows, chains []uint32, lengths []int64) (n int) {
	rows, chains = rows[:len(lengths)], chains[:len(lengths)]
	for i, length := range lengths {
		rows[n], chains[n], lengths[n] = rows[i], chains[i], length
		n += int(uint64(-length) >> 63)
	}
	return n
}

func (p *prober) column(chunk *vec.Chunk, from origin, scratch *vec.Buffer) vec.Vector {
	if from.side < 0 {
		return chunk.Cols[from.column]
	}
	s, lengths := p.sides[from.side], &p.lengths[from.side]
	switch {
	case from.call < 0 && !slices.Contains(lengths.Nulls, true):
		return chunk.Cols[from.column]
	case from.call < 0:
		scratch.Reset(chunk.Cols[from.column].Type, 0)
		scratch.AppendShared(&chunk.Cols[from.column], chunk.Len)
		copy(scratch.NullMask(), lengths.Nulls)
		return scratch.Vector
	case from.length:
		return lengths.Vector
	}
	result := s.results[from.call]
	result.Sel = p.chains
	return result
}
