package vec

import (
	"math"
	"math/bits"
)

// Domain is the set of values that an integer column can hold.
type Domain struct {
	Min, Max int64 // Min > Max means no value but NULL
	Nullable bool
	Unused   uint64 // bits that are known to be zero in every value
}

// FullDomain holds every 64-bit value.
func FullDomain(nullable bool) Domain {
	return Domain{Min: math.MinInt64, Max: math.MaxInt64, Nullable: nullable}
}

// EmptyDomain holds nothing, and is where a Union starts.
func EmptyDomain() Domain {
	return Domain{Min: math.MaxInt64, Max: math.MinInt64, Unused: math.MaxUint64}
}

// Union returns the least domain that holds d and o.
func (d Domain) Union(o Domain) Domain {
	return Domain{min(d.Min, o.Min), max(d.Max, o.Max), d.Nullable || o.Nullable, d.Unused & o.Unused}
}

// Span returns Max-Min, or 0 for a domain without values.
func (d Domain) Span() uint64 {
	if d.Min > d.Max {
		return 0
	}
	return uint64(d.Max - d.Min)
}

// Packing lays integer fields out in rows of 64-bit words. A field holds its value less the
// domain's minimum in as few bits as the domain needs (prefix suppression), and one more bit
// if it may be NULL. Equal rows have equal words, so they hash and compare packed.
type Packing struct {
	fields []packedField
	used   []uint // bits of each word
}

type packedField struct {
	Domain      // of the values with the gap closed
	gap         gap
	value, null bitRange
}

// gap is a run of unused bits inside the values. Ids that are made of parts, such
// as a period or a shard above a counter, have one.
type gap struct {
	below, inside int64 // masks
	width         uint
}

// widestGap returns the longest run of unused bits, or no gap if closing it would save little.
func widestGap(d Domain) gap {
	const leastWidth = 8
	starts, width := d.Unused&(1<<bits.Len64(uint64(d.Max))-1), uint(1)
	for ; starts&(starts>>1) != 0; width++ {
		starts &= starts >> 1
	}
	if d.Min < 0 || width < leastWidth {
		return gap{}
	}
	at := bits.TrailingZeros64(starts)
	g := gap{1<<at - 1, (1<<width - 1) << at, width}
	if bits.Len64(uint64(g.close(d.Max)-g.close(d.Min)))+leastWidth > bits.Len64(d.Span()) {
		return gap{}
	}
	return g
}

func (g gap) close(v int64) int64 { return v&g.below | v>>(g.width&63)&^g.below }

func (g gap) open(v int64) int64 { return v&g.below | v&^g.below<<(g.width&63) }

// bitRange never straddles words.
type bitRange struct {
	word  int
	shift uint
	mask  uint64
}

// NewPacking returns the layout of one field for each domain. A row has at least one word.
func NewPacking(domains ...Domain) *Packing {
	p := &Packing{fields: make([]packedField, len(domains)), used: []uint{0}}
	widths := make([]int, len(domains))
	for i, d := range domains {
		if d.Min > d.Max {
			d.Min, d.Max = 0, 0
		}
		g := widestGap(d)
		d.Min, d.Max = g.close(d.Min), g.close(d.Max)
		p.fields[i], widths[i] = packedField{Domain: d, gap: g}, bits.Len64(d.Span())
	}
	for width := 64; width > 0; width-- { // widest first wastes least
		for i := range widths {
			if widths[i] == width {
				p.fields[i].value = p.place(uint(width))
			}
		}
	}
	for i, d := range domains {
		if d.Nullable {
			p.fields[i].null = p.place(1)
		}
	}
	return p
}

func (p *Packing) place(width uint) bitRange {
	word := 0
	for word < len(p.used) && p.used[word]+width > 64 {
		word++
	}
	if word == len(p.used) {
		p.used = append(p.used, 0)
	}
	p.used[word] += width
	return bitRange{word, p.used[word] - width, math.MaxUint64 >> (64 - width)}
}

// Words returns the words in a row.
func (p *Packing) Words() int { return len(p.used) }

// Bits returns how many bits of a row are used. Those of a one-word row are its lowest.
func (p *Packing) Bits() int {
	total := 0
	for _, used := range p.used {
		total += int(used)
	}
	return total
}

// Greatest returns a word that no row of one word exceeds.
func (p *Packing) Greatest() (word uint64) {
	for i := range p.fields {
		f := &p.fields[i]
		word |= f.Span()<<f.value.shift | f.null.mask<<f.null.shift
	}
	return word
}

// Pack adds the first n rows of v, which has the Int64 layout, as a field of consecutive rows
// of words, which start out zero. A value outside the field's domain sets its row of outside
// and leaves the row's words meaningless.
func (p *Packing) Pack(k Kernels, field int, v *Vector, n int, words []uint64, outside []bool) {
	f, stride, values, positions := &p.fields[field], len(p.used), v.I64, v.Positions(n)
	if stride == 1 && v.Nulls == nil {
		done := f.packVectors(k, v, words[:n], outside)
		positions, words, outside = positions[done:], words[done:], outside[done:]
	}
	base, span, shift, at := f.Min, f.Span(), f.value.shift&63, f.value.word
	if v.Nulls == nil && f.gap.width == 0 {
		for i, position := range positions {
			offset := uint64(values[position] - base)
			if offset > span {
				outside[i] = true
			}
			words[at] |= offset << shift
			at += stride
		}
		return
	}
	g, nulls := f.gap, v.Nulls
	for i, position := range positions {
		value, null := values[position], nulls != nil && nulls[position]
		switch offset := uint64(g.close(value) - base); {
		case !null && offset <= span && value&g.inside == 0:
			words[i*stride+at] |= offset << shift
		case null && f.Nullable:
			words[i*stride+f.null.word] |= 1 << f.null.shift
		default:
			outside[i] = true
		}
	}
}

// Codes is Pack for a packing of one field that is never NULL and has under 64 bits.
// It writes each row's word to codes, or -1 for a value outside the domain. v has no NULLs.
func (p *Packing) Codes(k Kernels, v *Vector, codes []int64) {
	f, values := &p.fields[0], v.I64
	g, base, span := f.gap, f.Min, f.Span()
	done := f.codeVectors(k, v, codes)
	positions, codes := v.Positions(len(codes))[done:], codes[done:]
	for i, position := range positions {
		value := values[position]
		code := g.close(value) - base
		if uint64(code) > span || value&g.inside != 0 {
			code = -1
		}
		codes[i] = code
	}
}

// Unpack writes a field of the given rows of words to values. A NULL gives the domain's minimum.
func (p *Packing) Unpack(k Kernels, field int, words []uint64, rows []uint32, values []int64) {
	f, stride := &p.fields[field], len(p.used)
	base, shift, mask, word := f.Min, f.value.shift&63, f.value.mask, f.value.word
	values = values[:len(rows)]
	if mask == 0 {
		fill(values, base)
		return
	}
	done := f.unpackVectors(k, words, stride, rows, values)
	rows, values = rows[done:], values[done:]
	for i, row := range rows {
		values[i] = base + int64(words[int(row)*stride+word]>>shift&mask)
	}
	if g := f.gap; g.width > 0 {
		for i, value := range values {
			values[i] = g.open(value)
		}
	}
}

// fill doubles what it has written, which is faster than a store for each value.
func fill(values []int64, value int64) {
	for done := copy(values, []int64{value}); done < len(values); {
		done += copy(values[done:], values[:done])
	}
}

// UnpackNulls marks the rows whose field is NULL in into, which has a position for each of rows.
func (p *Packing) UnpackNulls(field int, words []uint64, rows []uint32, into *Buffer) {
	f, stride := &p.fields[field], len(p.used)
	if !f.Nullable {
		return
	}
	nulls := into.NullMask()
	for i, row := range rows {
		nulls[i] = words[int(row)*stride+f.null.word]>>(f.null.shift&63)&1 != 0
	}
}
