package joins

import "github.com/trigon/trigon/vec"

// gatherer reads some payload columns of a table's rows, for one worker.
type gatherer struct {
	table     *table
	wanted    []bool
	columns   []vec.Vector // the result; only the wanted ones are set
	buffers   []vec.Buffer
	packer    packer
	addresses []int64
	// strings is how many columns, from the first, it takes to reach every wanted string.
	strings int
	unpacks bool // some wanted column is not decoded
}

func newGatherer(k vec.Kernels, t *table, wanted []bool) *gatherer {
	g := &gatherer{table: t, wanted: wanted, packer: packer{layout: t.layout, kernels: k}}
	g.columns, g.buffers = make([]vec.Vector, len(wanted)), make([]vec.Buffer, len(wanted))
	for i := range wanted {
		g.unpacks = g.unpacks || wanted[i] && g.decoded(i) == nil
		if wanted[i] && isString(t.layout.types[i]) && g.decoded(i) == nil {
			g.strings = i + 1
		}
	}
	return g
}

func (g *gatherer) decoded(column int) *vec.Vector {
	if g.table.decoded == nil {
		return nil
	}
	return g.table.decoded[column]
}

func (g *gatherer) gather(rows []uint32) {
	t := g.table
	if g.unpacks {
		vec.Prefetch(t.words, t.layout.Words(), rows)
	}
	if g.strings > 0 {
		g.addresses = vec.Resize(g.addresses, len(rows))
		t.layout.Unpack(g.packer.kernels, t.layout.fields[len(g.wanted)], t.words, rows, g.addresses)
	}
	for i, wanted := range g.wanted {
		// A row's strings lie one after another, so each is found by passing those before it.
		inHeap := i < g.strings && isString(t.layout.types[i])
		if !wanted && !inHeap {
			continue
		}
		if decoded := g.decoded(i); decoded != nil {
			if g.columns[i] = *decoded; !decoded.IsConstant() {
				g.columns[i].Sel = rows
			}
			continue
		}
		b := &g.buffers[i]
		g.packer.unpack(i, t.words, rows, b)
		if inHeap {
			t.heap.Strings(g.addresses, g.packer.ints, b.Str)
			if wanted && t.heap.Bytes() > cacheBytes {
				vec.PrefetchStrings(b.Str)
			}
		}
		g.columns[i] = b.Vector
	}
}

// assembler makes chunks of pairs without copying the probe side's columns.
type assembler struct {
	origins  []origin
	gatherer *gatherer
	selector vec.Selector
	nulls    []vec.Vector // by origin, made when first needed
	mark     vec.Buffer   // for the caller to fill
	probe    vec.Chunk
	out      vec.Chunk
}

func newAssembler(k vec.Kernels, p *plan, t *table, origins []origin) *assembler {
	wanted := make([]bool, p.payload)
	for _, o := range origins {
		if o.from == fromBuild {
			wanted[o.index] = true
		}
	}
	return &assembler{origins: origins, gatherer: newGatherer(k, t, wanted), out: vec.Chunk{Cols: make([]vec.Vector, len(origins))}}
}

// assemble returns the pairs of the probe chunk's left rows and the table's right rows.
// A side without rows is NULL.
func (a *assembler) assemble(probe *vec.Chunk, left, right []uint32) *vec.Chunk {
	a.out.Len = max(len(left), len(right))
	if right != nil {
		a.gatherer.gather(right)
	}
	var selected []vec.Vector
	if left != nil {
		selected = a.selectProbe(probe, left)
	}
	for i, o := range a.origins {
		switch {
		case o.from == fromMark:
			a.out.Cols[i] = a.mark.Vector
		case o.from == fromProbe && left != nil:
			a.out.Cols[i], selected = selected[0], selected[1:]
		case o.from == fromBuild && right != nil:
			a.out.Cols[i] = a.gatherer.columns[o.index]
		default:
			a.out.Cols[i] = a.null(i)
		}
	}
	return &a.out
}

// selectProbe returns the given rows of the probe columns among the origins, in their order.
func (a *assembler) selectProbe(probe *vec.Chunk, rows []uint32) []vec.Vector {
	a.probe.Len, a.probe.Cols = probe.Len, a.probe.Cols[:0]
	for _, o := range a.origins {
		if o.from == fromProbe {
			a.probe.Cols = append(a.probe.Cols, probe.Cols[o.index])
		}
	}
	if &rows[0] == &vec.Identity(1)[0] {
		return a.probe.Cols
	}
	return a.selector.Select(&a.probe, rows).Cols
}

func (a *assembler) null(i int) vec.Vector {
	if a.nulls == nil {
		for _, o := range a.origins {
			a.nulls = append(a.nulls, vec.Constant(vec.NullOf(o.typ)))
		}
	}
	return a.nulls[i]
}
