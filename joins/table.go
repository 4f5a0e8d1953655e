package joins

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/vec"
)

const (
	// cacheBytes is the size up to which a table's rows are not worth compressing.
	cacheBytes = 256 << 10
	// maxSparseWords is the widest row that is cheaper to keep for every slot than to find through starts.
	maxSparseWords = 2
)

// table is a directory and the rows of its chains.
type table struct {
	account   *buffermgr.Account
	directory *Directory // nil for a join without keys, which has one chain
	// Chain c is the rows from starts[c] up to starts[c+1]; rows with a NULL key follow the last.
	// Without starts, chain c is row c alone.
	starts []uint32
	rows   int
	layout *layout // the payload, then the address of its strings if it has any
	words  []uint64
	// inSlots says that words are the directory's slots, so that a key and its row are one cache miss.
	inSlots bool
	heap    *spool.Heap
	// decoded holds the columns that are served without unpacking, as constants or dictionaries.
	decoded []*vec.Vector
	paired  []uint64 // a bit for each row, if the join tracks them
}

// payloadLayout returns the layout of a table's rows, and the spool's columns that fill it.
func (p *plan) payloadLayout(q *pipeline.Query, rows *spool.Spool) (*layout, []int) {
	types, columns := slices.Clone(p.build.types[:p.payload]), rows.Columns()[:p.payload]
	var domains []vec.Domain
	for _, column := range columns {
		domains = append(domains, rows.Bounds(column))
	}
	if slices.ContainsFunc(types, isString) {
		types, columns, domains = append(types, vec.BigInt), append(columns, spool.Address), append(domains, rows.Addresses())
	}
	large := 8*len(types)*rows.Rows() > cacheBytes
	return newLayout(types, domains, q.HashCompression == pipeline.Always || q.HashCompression == pipeline.Auto && large), columns
}

func isString(t vec.Type) bool { return t.Layout() == vec.LayoutString }

// tableBytes bounds the memory that building a table of rows takes, were all their keys distinct.
func (p *plan) tableBytes(q *pipeline.Query, rows *spool.Spool) int64 {
	const slotBytes, chainBytes, startBytes = 14, 8, 8 // the slot and start with their share of empty ones
	var directory, chains, payload int                 // bytes for each row
	var pages int64
	if len(p.build.keys) > 0 {
		directory = slotBytes
		b := directoryBuilder{q: q, inputs: []KeyInput{{Rows: rows, Columns: p.build.keys}}, nullSafe: p.nullSafe}
		if _, coded := b.chooseCoding(); !coded {
			directory = 16 + lengthBytes + 8*b.d.layout.Words()
			if slices.ContainsFunc(b.d.layout.types, isString) {
				pages = rows.Bytes()
			}
		}
	}
	if p.needsRows() {
		chains = chainBytes + startBytes
	}
	if p.payload > 0 {
		l, columns := p.payloadLayout(q, rows)
		chains, payload = chains-chainBytes/2, 8*l.Words() // the ranks are freed first
		if len(columns) > p.payload {
			pages += rows.PinnedBytes()
		}
	}
	for _, perRow := range []int{directory, chains, payload} {
		pages += int64(buffermgr.Footprint(perRow * rows.Rows()))
	}
	return pages
}

// buildTable fills a table in parallel, and makes its directory unless that is known.
// Its strings stay in rows, which must outlive it if it has a heap.
func (p *plan) buildTable(q *pipeline.Query, parent *buffermgr.Account, rows *spool.Spool, known *Directory) (*table, error) {
	t := &table{directory: known, account: parent.Sub("hash join table"), rows: rows.Rows()}
	if err := t.fill(q, p, rows); err != nil {
		t.free()
		return nil, err
	}
	return t, nil
}

func (t *table) fill(q *pipeline.Query, p *plan, rows *spool.Spool) (err error) {
	var places []uint32 // of each row of the spool: its chain, and then its row in the table
	if p.needsRows() {
		var block *buffermgr.Block
		if places, block, err = buffermgr.MakeDirty[uint32](t.account, t.rows); err != nil {
			return err
		}
		defer block.Free()
	}
	b := directoryBuilder{q: q, account: t.account, nullSafe: p.nullSafe, exact: true, d: t.directory}
	b.inputs = []KeyInput{{Rows: rows, Columns: p.build.keys, Chains: places}}
	var columns []int
	if p.needsRows() {
		t.layout, columns = p.payloadLayout(q, rows)
		if t.directory == nil && t.layout.Words() == 1 && 8*t.rows > cacheBytes {
			b.rowBits = t.layout.Bits()
		}
	}
	switch {
	case len(p.build.keys) == 0:
		clear(places)
	case t.directory != nil:
		err = b.number()
	default:
		t.directory, err = b.build()
	}
	if err != nil || !p.needsRows() {
		return err
	}
	t.inSlots = t.placesByChain(p) && t.directory.words != nil && b.leavesRoom(b.greatest)
	return t.fillRows(q, p, rows, columns, places)
}

func (t *table) fillRows(q *pipeline.Query, p *plan, rows *spool.Spool, columns []int, places []uint32) (err error) {
	if t.placesByChain(p) {
		t.rows = t.directory.Len()
	} else if err := t.placeChains(q, places, p.payload > 0); err != nil {
		return err
	}
	if p.tracksRight() {
		if t.paired, err = makeZeroed[uint64](q, t.account, t.rows/64+1); err != nil {
			return err
		}
	}
	if p.payload == 0 {
		return nil
	}
	if len(columns) > p.payload {
		if t.heap, err = rows.Pin(q); err != nil {
			return err
		}
	}
	if err := t.scatter(q, rows, columns, places); err != nil {
		return err
	}
	t.decodeSmall(p.payload)
	return nil
}

// placesByChain reports whether keys are unique and a row can lie at its chain number. That
// leaves holes at a hashed directory's empty slots, so it is not for tables that are read whole.
func (t *table) placesByChain(p *plan) bool {
	d := t.directory
	if d == nil || d.Distinct() != t.rows {
		return false
	}
	return d.Len() == t.rows || !p.tracksRight() && t.rows > vec.ChunkCapacity && t.layout.Words() <= maxSparseWords
}

// placeChains makes starts by counting, and if wanted turns each row's chain into its place.
func (t *table) placeChains(q *pipeline.Query, places []uint32, wanted bool) (err error) {
	chains := 1
	if t.directory != nil {
		chains = t.directory.Len()
	}
	if t.starts, err = makeZeroed[uint32](q, t.account, chains+2); err != nil {
		return err
	}
	ranks, block, err := buffermgr.MakeDirty[uint32](t.account, len(places))
	if err != nil {
		return err
	}
	defer block.Free()
	inBatches := func(step func(starts, chains, ranks []uint32)) error {
		const batch = 512
		return q.Ranges(len(places), 128*batch, func(_ *pipeline.Worker, from, to int) error {
			for ; from < to; from += batch {
				end := min(from+batch, to)
				vec.Prefetch(t.starts, 1, places[from:end])
				step(t.starts[:chains+1], places[from:end], ranks[from:end])
			}
			return nil
		})
	}
	if err := inBatches(countChains); err != nil {
		return err
	}
	total := uint32(0)
	for i, count := range t.starts {
		t.starts[i] = total
		total += count
	}
	if !wanted {
		return nil
	}
	return inBatches(func(starts, chains, ranks []uint32) {
		for i, chain := range chains {
			chains[i] = starts[min(chain, uint32(len(starts)-1))] + ranks[i]
		}
	})
}

// countChains adds each row to its chain's count, the last count for NoChain, and gives it its
// rank in the chain. Neighbours of one chain share an addition, so a hub is not contended for row by row.
func countChains(counts, chains, ranks []uint32) {
	last := uint32(len(counts) - 1)
	for i := 0; i < len(chains); {
		chain, end := chains[i], i+1
		for end < len(chains) && chains[end] == chain {
			end++
		}
		next := atomic.AddUint32(&counts[min(chain, last)], uint32(end-i))
		for ; i < end; i++ {
			ranks[i] = next - uint32(end-i)
		}
	}
}

// scatter packs the payload of each row into its place.
func (t *table) scatter(q *pipeline.Query, rows *spool.Spool, columns []int, places []uint32) (err error) {
	width := t.layout.Words()
	if t.inSlots {
		t.words, t.directory.words.shift = t.directory.words.slots, uint(t.layout.Bits())
	} else if t.words, _, err = buffermgr.MakeDirty[uint64](t.account, t.rows*width); err != nil {
		return err
	}
	packers, vectors := make([]*packer, q.Threads), make([][]*vec.Vector, q.Threads)
	return rows.Each(q, columns, func(w *pipeline.Worker, first int, chunk *vec.Chunk) error {
		if packers[w.ID] == nil {
			packers[w.ID] = &packer{layout: t.layout, kernels: q.Kernels}
		}
		p, words := packers[w.ID], t.words
		vectors[w.ID] = pointers(chunk.Cols, vectors[w.ID])
		p.pack(vectors[w.ID], chunk.Len)
		vec.Prefetch(words, width, places[first:first+chunk.Len])
		if t.inSlots {
			shift := t.directory.words.shift & 63
			for i, place := range places[first : first+chunk.Len] {
				words[place] = words[place]<<shift | p.words[i]
			}
			return nil
		}
		for word := range width {
			for i, place := range places[first : first+chunk.Len] {
				words[int(place)*width+word] = p.words[i*width+word]
			}
		}
		return nil
	})
}

// decodeSmall makes a single row constants, and the strings of a few rows dictionaries,
// on which later operators can work once per entry.
func (t *table) decodeSmall(payload int) {
	decoded := make([]*vec.Vector, payload)
	if t.rows > 0 && t.rows <= vec.ChunkCapacity {
		g := newGatherer(vec.Portable, t, slices.Repeat([]bool{true}, payload))
		g.gather(vec.Identity(t.rows))
		for i := range decoded {
			if v := g.columns[i]; t.rows == 1 {
				v = vec.Constant(v.Value(0))
				decoded[i] = &v
			} else if isString(v.Type) {
				v.Dict = vec.NewDict()
				decoded[i] = &v
			}
		}
	}
	t.decoded = decoded
}

// chain returns the range of a chain's rows.
func (t *table) chain(c uint32) (from, to uint32) {
	if t.starts == nil {
		return c, c + 1
	}
	return t.starts[c], t.starts[c+1]
}

func (t *table) isPaired(row uint32) bool {
	return atomic.LoadUint64(&t.paired[row/64])>>(row%64)&1 != 0
}

func (t *table) setPaired(row uint32) {
	if !t.isPaired(row) {
		atomic.OrUint64(&t.paired[row/64], 1<<(row%64))
	}
}

func (t *table) free() {
	if t.heap != nil {
		t.heap.Unpin()
	}
	t.account.Close()
}

// String describes the table, for profiles.
func (t *table) String() string {
	text := "nested loops"
	if t.directory != nil {
		text = fmt.Sprintf("%d keys as %s", t.directory.Distinct(), t.directory)
	}
	switch {
	case t.layout == nil:
		text += ", no rows kept"
	case t.starts == nil:
		text += ", unique"
	case t.directory != nil:
		text += fmt.Sprintf(", %d rows in contiguous chains", t.rows)
	}
	if t.inSlots {
		text += ", rows in their keys' slots"
	} else if len(t.words) > 0 {
		text += fmt.Sprintf(", %d bytes a row", 8*t.layout.Words())
	}
	return text + ", " + buffermgr.FormatBytes(t.account.Used())
}
