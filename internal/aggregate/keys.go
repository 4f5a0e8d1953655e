package aggregate

import (
	"bytes"
	"math"
	"math/bits"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/vec"
)

var errOutsideDomain = fault.Internal.Errorf("internal error: a group key lies outside its derived domain")

// domain is what is known of a key column. Only a key in LayoutInt64 has bounds.
type domain struct {
	vec.Domain
	typ vec.Type
}

// domainOf narrows the range of t by stats.
func domainOf(t vec.Type, stats scan.Stats) domain {
	d := domain{vec.FullDomain(!stats.NoNulls), t}
	switch {
	case t.Layout() != vec.LayoutInt64:
	case stats.Bounded && !stats.Min.Null && !stats.Max.Null && stats.Min.I64 <= stats.Max.I64:
		d.Min, d.Max = stats.Min.I64, stats.Max.I64
	case t.Kind == vec.KindBoolean || t.Kind == vec.KindNull:
		d.Min, d.Max = 0, 1
	case t.Kind == vec.KindTinyInt:
		d.Min, d.Max = math.MinInt8, math.MaxInt8
	case t.Kind == vec.KindSmallInt:
		d.Min, d.Max = math.MinInt16, math.MaxInt16
	case t.Kind == vec.KindInteger:
		d.Min, d.Max = math.MinInt32, math.MaxInt32
	}
	return d
}

// keyColumn is how one column lies in a key. A string has its slot in the region there, if
// the column is slotted; a string without a slot lies in the table's cold part.
type keyColumn struct {
	domain
	field   int // a 128-bit value has the next one too
	slotted bool

	dict        uint64
	entrySlots  []uint32 // for each entry of dict, 1<<16 and its slot, or zero until it is met
	coldStrings []string // of the chunk being looked up, "" where there is a slot or a NULL
}

// keyLayout packs the columns of a key into few words.
type keyLayout struct {
	columns []keyColumn
	packing *vec.Packing
	width   int // words
	region  *vec.Region
	kernels vec.Kernels

	codes   vec.Buffer // a column as integers
	outside []bool
}

func (l *keyLayout) place() {
	var fields []vec.Domain
	for i := range l.columns {
		c := &l.columns[i]
		c.field, fields = len(fields), append(fields, c.Domain)
		switch {
		case c.slotted:
			fields[c.field].Min, fields[c.field].Max = 0, math.MaxUint16
		case c.typ.Layout() == vec.LayoutString:
			fields[c.field].Min, fields[c.field].Max = 0, 0
		case c.typ.Layout() == vec.LayoutInt128:
			fields = append(fields, c.Domain)
		}
	}
	l.packing = vec.NewPacking(fields...)
	l.width = l.packing.Words()
}

// pack writes the keys of len(hashes) rows to words, which are zero, and sets the columns' cold
// strings. It adds the hashes of those strings to hashes, and reports whether there were any.
func (l *keyLayout) pack(words, hashes []uint64, keys []vec.Vector) (cold bool, err error) {
	n := len(hashes)
	if len(l.outside) < n {
		l.outside = make([]bool, vec.ChunkCapacity)
	}
	for i := range l.columns {
		c, v := &l.columns[i], &keys[i]
		if c.typ.Layout() == vec.LayoutInt64 {
			l.packing.Pack(l.kernels, c.field, v, n, words, l.outside)
			continue
		}
		l.codes.Reset(vec.BigInt, n)
		codes, positions := l.codes.I64, v.Positions(n)
		if v.Nulls != nil {
			vec.Gather(l.codes.NullMask()[:0], v.Nulls, positions)
		}
		switch {
		case c.slotted:
			cold = l.findSlots(codes, hashes, c, v) || cold
		case c.typ.Layout() == vec.LayoutString:
			cold = true
			if c.hashStrings(hashes, v); v.Nulls == nil {
				continue
			}
			clear(codes)
		case c.typ.Layout() == vec.LayoutFloat64:
			for row, at := range positions {
				codes[row] = int64(vec.FloatBits(v.F64[at]))
			}
		default:
			for row, at := range positions {
				codes[row] = v.I128[at].Hi
			}
			l.packing.Pack(l.kernels, c.field+1, &l.codes.Vector, n, words, l.outside)
			for row, at := range positions {
				codes[row] = int64(v.I128[at].Lo)
			}
		}
		l.packing.Pack(l.kernels, c.field, &l.codes.Vector, n, words, l.outside)
	}
	if anySet(l.outside[:n]) {
		return false, errOutsideDomain
	}
	return cold, nil
}

const hashMultiplier = 0x9e3779b97f4a7c15

func mix(hash, word uint64) uint64 {
	hi, lo := bits.Mul64(hash^word, hashMultiplier)
	return hi ^ lo
}

func (c *keyColumn) hashStrings(hashes []uint64, v *vec.Vector) {
	c.coldStrings = vec.Resize(c.coldStrings, len(hashes))
	for row, at := range v.Positions(len(hashes)) {
		s := v.Str[at]
		if v.Nulls != nil && v.Nulls[at] {
			s = ""
		}
		c.coldStrings[row], hashes[row] = s, mix(hashes[row], vec.HashString(s))
	}
}

func (l *keyLayout) findSlots(slots []int64, hashes []uint64, c *keyColumn, v *vec.Vector) (cold bool) {
	byEntry := v.Dict != 0 && v.Size() <= maxEntryCombinations
	if byEntry && v.Dict != c.dict {
		c.dict, c.entrySlots = v.Dict, vec.Resize(c.entrySlots[:0], v.Size())
		clear(c.entrySlots)
	}
	c.coldStrings = vec.Resize(c.coldStrings, len(hashes))
	clear(c.coldStrings)
	for row, at := range v.Positions(len(hashes)) {
		var slot uint16
		switch {
		case v.Nulls != nil && v.Nulls[at]:
			continue
		case !byEntry:
			slot = l.slot(v.Str[at])
		case c.entrySlots[at] == 0:
			slot = l.slot(v.Str[at])
			c.entrySlots[at] = 1<<16 | uint32(slot)
		default:
			slot = uint16(c.entrySlots[at])
		}
		if slots[row] = int64(slot); slot == vec.NoSlot {
			cold, c.coldStrings[row], hashes[row] = true, v.Str[at], mix(hashes[row], vec.HashString(v.Str[at]))
		}
	}
	return cold
}

func (l *keyLayout) slot(s string) uint16 {
	if slot := l.region.Slot(s); slot != vec.NoSlot {
		return slot
	}
	return l.region.Intern(s, vec.HashString(s))
}

// unpack puts a column of the given keys in into. It leaves strings without a slot empty.
func (l *keyLayout) unpack(column int, words []uint64, into *vec.Buffer) {
	c, rows := &l.columns[column], vec.Identity(len(words)/l.width)
	into.Reset(c.typ, len(rows))
	var space [vec.ChunkCapacity]int64
	codes := space[:len(rows)]
	switch c.typ.Layout() {
	case vec.LayoutInt64:
		l.packing.Unpack(l.kernels, c.field, words, rows, into.I64)
	case vec.LayoutFloat64:
		l.packing.Unpack(l.kernels, c.field, words, rows, buffermgr.View[int64](buffermgr.Bytes(into.F64)))
	case vec.LayoutInt128:
		l.packing.Unpack(l.kernels, c.field, words, rows, codes)
		for i, code := range codes {
			into.I128[i].Lo = uint64(code)
		}
		l.packing.Unpack(l.kernels, c.field+1, words, rows, codes)
		for i, code := range codes {
			into.I128[i].Hi = code
		}
	case vec.LayoutString:
		if clear(into.Str); !c.slotted {
			break
		}
		l.packing.Unpack(l.kernels, c.field, words, rows, codes)
		for i, slot := range codes {
			if uint16(slot) != vec.NoSlot {
				into.Str[i] = l.region.String(uint16(slot))
			}
		}
	}
	l.packing.UnpackNulls(c.field, words, rows, into)
}

func anySet(flags []bool) bool {
	return len(flags) > 0 && bytes.IndexByte(buffermgr.Bytes(flags), 1) >= 0
}
