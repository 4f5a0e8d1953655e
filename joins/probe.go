package joins

import (
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// outcome is what a probe row has found. A greater one overrides a lesser.
type outcome uint8

const (
	unpaired outcome = iota
	unknown          // only pairs whose test is NULL
	paired
)

// hits is what lookup yields: the probe rows whose keys are in the table, and their chains.
type hits struct{ rows, chains []uint32 }

// lookup is the first step of a probe.
type lookup struct {
	side   *side
	table  *table
	prober *Prober
	keys   []*vec.Vector
	rows   []uint32
	chains []uint32
	runs   keyRuns
}

func (l *lookup) find(chunk *vec.Chunk) hits {
	n := chunk.Len
	l.rows, l.chains = vec.Resize(l.rows, n), vec.Resize(l.chains, n)
	rows, chains := l.rows, l.chains
	switch {
	case l.table.rows == 0:
		return hits{}
	case l.prober == nil:
		clear(chains)
		return hits{vec.Identity(n), chains}
	}
	l.keys = l.side.keysOf(chunk, l.keys)
	if repeats(l.keys, n) {
		return l.findRuns(n)
	}
	l.prober.Lookup(l.keys, n, chains)
	found := 0
	for found < n && chains[found] != NoChain {
		found++
	}
	if found == n {
		return hits{vec.Identity(n), chains}
	}
	copy(rows, vec.Identity(found))
	for i := found; i < n; i++ {
		chain := chains[i]
		rows[found], chains[found] = uint32(i), chain
		found += oneIf(chain != NoChain)
	}
	return hits{rows[:found], chains[:found]}
}

// probe is one worker's probe of a table. It is a pipeline.Consumer of the probe side's chunks.
type probe struct {
	*run
	table    *table
	next     pipeline.Consumer
	lookup   lookup
	expand   *expand // nil if the join does not look at pairs
	out      *assembler
	outcomes []outcome
	rows     []uint32
}

func (r *run) newProbe(w *pipeline.Worker, t *table, next pipeline.Consumer) *probe {
	p := &probe{run: r, table: t, next: next, lookup: lookup{side: &r.probe, table: t}, out: newAssembler(r.q.Kernels, r.plan, t, r.output)}
	if t.directory != nil {
		p.lookup.prober = t.directory.NewProber(r.q)
	}
	if r.listsPairs() || r.checksPairs() {
		p.expand = newExpand(w, r.plan, t, p.out, next)
	}
	return p
}

// probing returns the operator that probes t.
func (r *run) probing(t *table) pipeline.Operator {
	return func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Consumer, error) {
		return r.newProbe(w, t, next), nil
	}
}

// Push probes a table that holds all the rows that the chunk can pair with.
func (p *probe) Push(chunk *vec.Chunk) error {
	found := p.lookup.find(chunk)
	if p.Kind == Semi && p.expand == nil {
		return p.emit(chunk, found.rows)
	}
	if p.tracksLeft() {
		p.outcomes = vec.Resize(p.outcomes, chunk.Len)
		clear(p.outcomes)
	}
	if err := p.match(chunk, found, p.outcomes); err != nil {
		return err
	}
	return p.finish(chunk, p.outcomes)
}

// Flush implements pipeline.Consumer.
func (p *probe) Flush() error { return p.next.Flush() }

// match passes on the pairs, if the join lists them, and records which rows have one.
func (p *probe) match(chunk *vec.Chunk, found hits, outcomes []outcome) error {
	switch t := p.table; {
	case len(found.rows) == 0:
	case p.expand != nil:
		return p.expand.run(chunk, found, outcomes)
	case p.tracksLeft():
		for _, row := range found.rows {
			outcomes[row] = paired
		}
	default:
		for _, chain := range found.chains {
			for row, end := t.chain(chain); row < end && !t.isPaired(end-1); row++ {
				t.setPaired(row)
			}
		}
	}
	return nil
}

// finish passes on what the probe rows give once they have met every build row.
func (p *probe) finish(chunk *vec.Chunk, outcomes []outcome) error {
	if p.Kind == Mark {
		p.setMarks(chunk, outcomes)
		return p.emit(chunk, vec.Identity(chunk.Len))
	}
	if !p.tracksLeft() {
		return nil
	}
	wanted := unpaired
	if p.Kind == Semi {
		wanted = paired
	}
	p.rows = vec.Resize(p.rows, chunk.Len)
	rows, n := p.rows, 0
	for i, o := range outcomes {
		rows[n] = uint32(i)
		n += oneIf(o == wanted)
	}
	if n == chunk.Len {
		rows = vec.Identity(n)
	}
	return p.emit(chunk, rows[:n])
}

func (p *probe) setMarks(chunk *vec.Chunk, outcomes []outcome) {
	mark := &p.out.mark
	mark.Reset(vec.Boolean, chunk.Len)
	// Against any row at all, a NULL on either side of IN's comparison makes it unknown.
	compared := p.hashedIn && p.buildRows > 0
	for i, o := range outcomes {
		mark.I64[i] = int64(oneIf(o == paired))
		if o == unknown || compared && o == unpaired && (p.buildHasNull || chunk.Cols[p.probe.keys[0]].IsNull(i)) {
			mark.SetNull(i)
		}
	}
}

func (p *probe) emit(chunk *vec.Chunk, rows []uint32) error {
	if len(rows) == 0 {
		return nil
	}
	return p.next.Push(p.out.assemble(chunk, rows, nil))
}

// finishRight passes on what a table's rows give once they have met every probe row.
func (r *run) finishRight(t *table) error {
	if !r.tracksRight() || t.rows == 0 {
		return nil
	}
	const morselRows = 32 << 10
	wanted := r.Kind == RightSemi
	return r.q.Scan(r.sink, (t.rows+morselRows-1)/morselRows, func(_ *pipeline.Worker, next pipeline.Consumer) (pipeline.Reader, error) {
		out, rows := newAssembler(r.q.Kernels, r.plan, t, r.output), make([]uint32, min(r.q.ChunkRows, t.rows))
		return func(morsel int) error {
			for row, end := uint32(morsel*morselRows), uint32(min(t.rows, (morsel+1)*morselRows)); row < end; {
				n := 0
				for ; row < end && n < len(rows); row++ {
					rows[n] = row
					n += oneIf(t.isPaired(row) == wanted)
				}
				if n == 0 {
					break
				}
				if err := next.Push(out.assemble(nil, nil, rows[:n])); err != nil {
					return err
				}
			}
			return nil
		}, nil
	})
}
