package aggregate

import (
	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// table numbers distinct keys in the order that it meets them. It belongs to one worker.
type table struct {
	query   *pipeline.Query
	memory  memory
	layout  keyLayout
	len     int
	slots   array[uint64] // 32 bits of hash, then the group plus one; probed linearly
	words   array[uint64] // the hot part: the packed key of each group
	cold    []coldColumn
	heap    heap
	entries entryCache
	repeats bool // most keys of the last chunk were known

	packed, hashes []uint64
	places         []uint32
}

// coldColumn holds a column's strings that have no slot in the region.
type coldColumn struct {
	column *keyColumn
	refs   array[heapRef]
}

const (
	// cachedGroups is about how many keys stay in a core's own cache.
	cachedGroups = 1 << 15
	// maxRegionDictionary is the largest dictionary whose strings count as frequent.
	maxRegionDictionary = 1 << 14
)

func newTable(q *pipeline.Query, account *buffermgr.Account, domains []domain) *table {
	t := &table{query: q, memory: memory{account: account}}
	t.layout.columns, t.layout.kernels = make([]keyColumn, len(domains)), q.Kernels
	for i, d := range domains {
		if t.layout.columns[i].domain = d; d.typ.Layout() == vec.LayoutString {
			t.cold = append(t.cold, coldColumn{column: &t.layout.columns[i]})
		}
	}
	return t
}

// chooseLayout gives slots to the string columns that look as if they had few values.
func (t *table) chooseLayout(keys []vec.Vector) {
	for i := range keys {
		c, v := &t.layout.columns[i], &keys[i]
		c.slotted = c.typ.Layout() == vec.LayoutString && t.frequent(v)
		if c.slotted {
			t.layout.region = t.query.Strings()
		}
	}
	t.layout.place()
}

func (t *table) frequent(v *vec.Vector) bool {
	region := t.query.Strings()
	return region != nil && (t.query.HashCompression == pipeline.Always || v.IsConstant() ||
		v.Dict != 0 && v.Size() <= maxRegionDictionary || region.Slot(v.Str[v.Position(0)]) != vec.NoSlot)
}

// bytes returns about what the keys take.
func (t *table) bytes() int64 {
	return int64(t.len*(16+8*t.layout.width+12*len(t.cold))) + t.memory.strings
}

func (t *table) reset() {
	if t.len > 0 {
		clear(t.slots.at)
	}
	for i := range t.cold {
		t.cold[i].refs.zero(t.len)
	}
	t.heap.reset()
	t.entries.forget()
	t.len, t.memory.strings = 0, 0
}

func (t *table) free() {
	t.slots.free()
	t.words.free()
	for i := range t.cold {
		t.cold[i].refs.free()
	}
	t.heap.free()
	t.reset()
}

// lookup sets groups[i] to the number of row i's key, and adds the keys that are new.
func (t *table) lookup(keys []vec.Vector, groups []uint32) error {
	if t.query.HashCompression != pipeline.Never && t.entries.serves(t.layout.columns, keys) {
		return t.entries.lookup(t, keys, groups)
	}
	return t.lookupRows(keys, groups)
}

func (t *table) lookupRows(keys []vec.Vector, groups []uint32) error {
	if t.len == 0 {
		t.chooseLayout(keys)
	}
	n, width := len(groups), t.layout.width
	t.packed, t.hashes = vec.Resize(t.packed, n*width), vec.Resize(t.hashes, n)
	clear(t.packed)
	clear(t.hashes)
	cold, err := t.layout.pack(t.packed, t.hashes, keys)
	if err != nil {
		return err
	}
	if err := t.reserve(t.len+n, cold); err != nil {
		return err
	}
	t.hashWords()
	if t.len > cachedGroups && t.repeats {
		t.warmKeys()
	}
	defer func(before int) { t.repeats = 2*(t.len-before) < n }(t.len)
	switch {
	case cold:
		return t.probeStrings(groups)
	case width == 1:
		t.probeWord(groups)
	default:
		t.probeWords(groups)
	}
	return nil
}

// hashWords finishes the hashes, and loads their slots.
func (t *table) hashWords() {
	hashes, width := t.hashes, t.layout.width
	for word := 1; word < width; word++ {
		words := t.packed[word:]
		for i := range hashes {
			hashes[i] = mix(hashes[i], words[i*width])
		}
	}
	t.places = vec.Resize(t.places, len(hashes))
	packed, places, mask := t.packed, t.places[:len(hashes)], uint32(len(t.slots.at)-1)
	for i, hash := range hashes {
		// A second round spreads keys in arithmetic progression, which would cluster.
		hash = mix(hash, packed[i*width]) * hashMultiplier >> 32
		hashes[i], places[i] = hash, uint32(hash)&mask
	}
	warm(t.slots.at, 1, places)
}

// warmKeys loads the key at each row's first slot, which is likely to be its own.
func (t *table) warmKeys() {
	slots, places := t.slots.at, t.places
	for i, at := range places {
		places[i] = max(uint32(slots[at]), 1) - 1
	}
	warm(t.words.at, t.layout.width, places)
	for i := range t.cold {
		warm(t.cold[i].refs.at, 1, places)
	}
}

// reserve makes room for n groups.
func (t *table) reserve(n int, cold bool) error {
	if err := t.words.grow(&t.memory, n*t.layout.width); err != nil {
		return err
	}
	for i := range t.cold {
		if refs := &t.cold[i].refs; cold || refs.at != nil {
			if err := refs.grow(&t.memory, n); err != nil {
				return err
			}
		}
	}
	if 2*n <= len(t.slots.at) {
		return nil
	}
	size := smallestArray
	for size < 2*n {
		size *= 2
	}
	var grown array[uint64]
	if err := grown.grow(&t.memory, size); err != nil {
		return err
	}
	mask := uint64(size - 1)
	for _, slot := range t.slots.at {
		if slot != 0 {
			at := slot >> 32 & mask
			for grown.at[at] != 0 {
				at = (at + 1) & mask
			}
			grown.at[at] = slot
		}
	}
	t.slots.free()
	t.slots = grown
	return nil
}

func (t *table) probeWord(groups []uint32) {
	slots, words, mask, next := t.slots.at, t.words.at, uint64(len(t.slots.at)-1), uint64(t.len)
	packed, hashes := t.packed[:len(groups)], t.hashes[:len(groups)]
	for i, key := range packed {
		hash := hashes[i]
		for at := hash & mask; ; at = (at + 1) & mask {
			slot := slots[at]
			if slot == 0 {
				words[next], groups[i] = key, uint32(next)
				next++
				slots[at] = hash<<32 | next
				break
			}
			if slot>>32 == hash && words[uint32(slot)-1] == key {
				groups[i] = uint32(slot) - 1
				break
			}
		}
	}
	t.len = int(next)
}

func (t *table) probeWords(groups []uint32) {
	slots, mask := t.slots.at, uint64(len(t.slots.at)-1)
	for i, hash := range t.hashes {
		at := hash & mask
		for slots[at] != 0 && (slots[at]>>32 != hash || !t.sameWords(uint32(slots[at])-1, i)) {
			at = (at + 1) & mask
		}
		if slots[at] == 0 {
			slots[at] = hash<<32 | t.add(i)
		}
		groups[i] = uint32(slots[at]) - 1
	}
}

func (t *table) probeStrings(groups []uint32) error {
	slots, mask := t.slots.at, uint64(len(t.slots.at)-1)
	for i, hash := range t.hashes {
		at := hash & mask
		for slots[at] != 0 && (slots[at]>>32 != hash || !t.sameWords(uint32(slots[at])-1, i) || !t.sameStrings(uint32(slots[at])-1, i)) {
			at = (at + 1) & mask
		}
		if slots[at] == 0 {
			for c := range t.cold {
				ref, err := t.heap.add(&t.memory, t.cold[c].column.coldStrings[i])
				if err != nil {
					return err
				}
				t.cold[c].refs.at[t.len] = ref
			}
			slots[at] = hash<<32 | t.add(i)
		}
		groups[i] = uint32(slots[at]) - 1
	}
	return nil
}

func (t *table) sameWords(group uint32, row int) bool {
	width := t.layout.width
	held := t.words.at[int(group)*width:][:width]
	for i, word := range t.packed[row*width:][:width] {
		if held[i] != word {
			return false
		}
	}
	return true
}

func (t *table) sameStrings(group uint32, row int) bool {
	for c := range t.cold {
		if t.heap.string(t.cold[c].refs.at[group]) != t.cold[c].column.coldStrings[row] {
			return false
		}
	}
	return true
}

// add stores a row's words as the next group's, and returns the number of groups.
func (t *table) add(row int) uint64 {
	width := t.layout.width
	if width == 1 { // without the call that copy makes
		t.words.at[t.len] = t.packed[row]
	} else {
		copy(t.words.at[t.len*width:], t.packed[row*width:][:width])
	}
	t.len++
	return uint64(t.len)
}

// keys puts the keys of the groups from from to to-1 in into. Workers may call it at once.
func (t *table) keys(from, to int, into []vec.Buffer) {
	cold := t.cold
	for i := range t.layout.columns {
		t.layout.unpack(i, t.words.at[from*t.layout.width:to*t.layout.width], &into[i])
		if into[i].Type.Layout() != vec.LayoutString {
			continue
		}
		if refs := cold[0].refs.at; refs != nil {
			for row, ref := range refs[from:to] {
				if ref.length > 0 {
					into[i].Str[row] = t.heap.string(ref)
				}
			}
		}
		cold = cold[1:]
	}
}
