package wcoj

import (
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// output turns one worker's matches into chunks.
type output struct {
	*run

	// totals, if not nil, sums the weights of a lone output variable by code, to be emitted at the end.
	totals []int64
	check  overflow

	codes   [][]uint32 // by output variable
	weights []int64
	columns []vec.Buffer
	chunk   vec.Chunk
	repeater
}

func newOutput(r *run) *output {
	o := &unshared[output](1)[0]
	o.run, o.weights = r, make([]int64, 0, r.query.ChunkRows)
	for _, v := range r.Outputs {
		o.codes, o.columns = append(o.codes, make([]uint32, r.query.ChunkRows)), append(o.columns, make([]vec.Buffer, len(r.Variables[v]))...)
	}
	return o
}

// keepTotals has a lone output summed by code, unless p finds each code's matches together.
func (o *output) keepTotals(p *plan) (err error) {
	if o.Weighted && len(o.Outputs) == 1 && (!p.root.emits || p.half != nil) {
		o.totals, _, err = buffermgr.Make[int64](o.account, o.domains[o.Outputs[0]].size())
	}
	return err
}

// add takes a match for each of codes with a weight above zero: that of variable, with the others as bound.
func (o *output) add(bound []uint32, variable int, codes []uint32, weights []int64) error {
	if o.totals != nil {
		for i, code := range codes {
			o.totals[code] = o.check.plus(o.totals[code], weights[i])
		}
		return o.check.err()
	}
	for len(codes) > 0 {
		n := min(len(codes), o.query.ChunkRows-len(o.weights))
		o.append(bound, variable, codes[:n], weights[:n])
		if codes, weights = codes[n:], weights[n:]; len(o.weights) == o.query.ChunkRows {
			if err := o.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *output) append(bound []uint32, variable int, codes []uint32, weights []int64) {
	if len(o.Outputs) == 0 {
		o.weights = slices.DeleteFunc(append(o.weights, weights...), func(weight int64) bool { return weight == 0 })
		return
	}
	first, last := len(o.weights), slices.Index(o.Outputs, variable)
	kept, keptWeights, n := o.codes[last][:first+len(codes)], o.weights[:first+len(codes)], first
	for i, weight := range weights {
		kept[n], keptWeights[n] = codes[i], weight
		n += int(uint64(-weight) >> 63)
	}
	o.weights = keptWeights[:n]
	for at, v := range o.Outputs {
		if at != last {
			column, code := o.codes[at][first:n], bound[v]
			for i := range column {
				column[i] = code
			}
		}
	}
}

// endMorsel takes the morsel's number of matches, which is all there is to a join without outputs.
func (o *output) endMorsel(matches int64) error {
	if len(o.Outputs) == 0 && matches > 0 {
		o.weights = append(o.weights, matches)
	}
	return o.flush()
}

func (o *output) flush() error {
	weights := o.weights
	if len(weights) == 0 {
		return nil
	}
	o.weights, o.chunk.Len, o.chunk.Cols = weights[:0], len(weights), o.chunk.Cols[:0]
	for at, v := range o.Outputs {
		for column := range o.Variables[v] {
			buffer := &o.columns[len(o.chunk.Cols)]
			o.domains[v].directory.Keys(column, o.codes[at][:len(weights)], buffer)
			buffer.Type = o.Variables[v][column]
			o.chunk.Cols = append(o.chunk.Cols, buffer.Vector)
		}
	}
	if o.Weighted {
		o.chunk.Cols = append(o.chunk.Cols, vec.Vector{Type: vec.BigInt, I64: weights})
		return o.next.Push(&o.chunk)
	}
	return o.push(&o.chunk, weights)
}

// repeater passes each row on as many times as it weighs.
type repeater struct {
	worker   *pipeline.Worker
	next     pipeline.Consumer
	rows     []uint32
	selector vec.Selector
}

func (r *repeater) push(chunk *vec.Chunk, weights []int64) error {
	union := int64(0)
	for _, weight := range weights {
		union |= weight
	}
	if union == 1 {
		return r.next.Push(chunk)
	}
	rows := r.rows[:0]
	for row, weight := range weights {
		for ; weight > 0; weight-- {
			if rows = append(rows, uint32(row)); len(rows) < r.worker.Query.ChunkRows && (weight > 1 || row < len(weights)-1) {
				continue
			}
			if err := r.worker.Interrupted(); err != nil {
				return err
			}
			if err := r.next.Push(r.selector.Select(chunk, rows)); err != nil {
				return err
			}
			rows = rows[:0]
		}
	}
	r.rows = rows
	return nil
}

// emitTotals emits the sums that the workers kept by code, if they did.
func emitTotals(q *pipeline.Query, outputs []*output, sink pipeline.Sink) error {
	if outputs[0].totals == nil {
		return nil
	}
	r, size := outputs[0].run, len(outputs[0].totals)
	return q.Scan(sink, (size+keysPerTask-1)/keysPerTask, func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Reader, error) {
		o := newOutput(r)
		o.worker, o.next = w, next
		var codes []uint32
		var sums []int64
		return func(morsel int) error {
			codes, sums = codes[:0], sums[:0]
			for code := morsel * keysPerTask; code < min(size, (morsel+1)*keysPerTask); code++ {
				sum := int64(0)
				for _, part := range outputs {
					sum = o.check.plus(sum, part.totals[code])
				}
				codes, sums = append(codes, uint32(code)), append(sums, sum)
			}
			if err := o.check.err(); err != nil {
				return err
			}
			if err := o.add(nil, r.Outputs[0], codes, sums); err != nil {
				return err
			}
			return o.flush()
		}, nil
	})
}
