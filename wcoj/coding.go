package wcoj

import (
	"slices"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/vec"
)

// codedRows passes an input's rows without NULLs to visit, in parallel, as the codes of each end and any weights.
type codedRows func(visit func(w *pipeline.Worker, codes [2][]uint32, weights []int64) error) error

func (r *run) domainsOf(input int) (domains []*domain) {
	for _, v := range r.atoms[slices.IndexFunc(r.atoms, func(a Atom) bool { return a.Input == input })].Variables {
		domains = append(domains, r.domains[v])
	}
	return domains
}

// coded returns an input's rows. Direct codes cost less to compute again than to keep.
func (r *run) coded(input int) codedRows {
	domains := r.domainsOf(input)
	if r.codings[input] == nil {
		r.codings[input] = lookUp(r.query, r.inputs[input], domains)
		if len(domains) == 2 && slices.ContainsFunc(domains, func(d *domain) bool { _, direct := d.directory.Direct(); return !direct }) {
			r.codings[input] = remember(r.query, r.scratch, r.inputs[input], r.codings[input])
		}
	}
	return r.codings[input]
}

func lookUp(q *pipeline.Query, in *input, domains []*domain) codedRows {
	return func(visit func(*pipeline.Worker, [2][]uint32, []int64) error) error {
		return in.Source.Run(q, pipeline.SinkFunc(func(w *pipeline.Worker) (pipeline.Consumer, error) {
			var probers []*joins.Prober
			for _, d := range domains {
				probers = append(probers, d.directory.NewProber(q))
			}
			var (
				keys     []*vec.Vector
				selector vec.Selector
				rows     []uint32
				codes    [2][]uint32
				flat     vec.Buffer
			)
			return pipeline.PushFunc(func(chunk *vec.Chunk) error {
				if slices.ContainsFunc(chunk.Cols, func(v vec.Vector) bool { return v.Nulls != nil }) {
					if rows = rowsWithoutNulls(rows, chunk); len(rows) == 0 {
						return nil
					}
					chunk = selector.Select(chunk, rows)
				}
				for end, prober := range probers {
					keys, codes[end] = chunk.Vectors(keys, in.ends[end].columns), vec.Resize(codes[end], chunk.Len)
					prober.Lookup(keys, chunk.Len, codes[end])
				}
				if !in.Weighted {
					return visit(w, codes, nil)
				}
				return visit(w, codes, flat.Flat(&chunk.Cols[len(chunk.Cols)-1], chunk.Len).I64[:chunk.Len])
			}), nil
		}))
	}
}

func rowsWithoutNulls(rows []uint32, chunk *vec.Chunk) []uint32 {
	rows = append(rows[:0], vec.Identity(chunk.Len)...)
	for i := range chunk.Cols {
		rows = slices.DeleteFunc(rows, func(row uint32) bool { return chunk.Cols[i].IsNull(int(row)) })
	}
	return rows
}

// kept returns rows whose codes are at hand: those of one end with any weights, and those of the other.
func kept(q *pipeline.Query, first list, second []uint32) codedRows {
	return func(visit func(*pipeline.Worker, [2][]uint32, []int64) error) error {
		return q.Ranges(len(first.codes), vec.ChunkCapacity, func(w *pipeline.Worker, from, to int) error {
			return visit(w, [2][]uint32{first.codes[from:to], second[from:to]}, first.slice(from, to).weights)
		})
	}
}

// remember returns rows that are looked up in their first pass only.
func remember(q *pipeline.Query, account *buffermgr.Account, in *input, source codedRows) codedRows {
	var first, second list
	var filled atomic.Int64
	return func(visit func(*pipeline.Worker, [2][]uint32, []int64) error) (err error) {
		if first.codes != nil {
			return kept(q, first.slice(0, int(filled.Load())), second.codes[:filled.Load()])(visit)
		}
		if first, err = newList(account, in.rows, in.Weighted); err != nil {
			return err
		}
		if second, err = newList(account, in.rows, false); err != nil {
			return err
		}
		return source(func(w *pipeline.Worker, codes [2][]uint32, weights []int64) error {
			to := int(filled.Add(int64(len(codes[0]))))
			rows := first.slice(to-len(codes[0]), to)
			copy(rows.codes, codes[0])
			copy(rows.weights, weights)
			copy(second.codes[to-len(codes[0]):to], codes[1])
			return visit(w, codes, weights)
		})
	}
}
