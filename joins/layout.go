package joins

import (
	"math"

	"github.com/trigon/trigon/vec"
)

// layout packs columns of any type into rows of words. A float is its bits, a 128-bit integer
// two fields, and a string its length; whoever owns the rows keeps the strings' bytes.
type layout struct {
	*vec.Packing
	types    []vec.Type
	fields   []int // the first of each column
	nullable bool  // some column is
	// forKeys gives floats that SQL calls equal the same bits.
	forKeys bool
}

// newLayout takes domains as spool.Bounds gives them. Unless tight, it ignores their bounds.
func newLayout(types []vec.Type, domains []vec.Domain, tight bool) *layout {
	l := &layout{types: types}
	var fields []vec.Domain
	for i, t := range types {
		domain, full := domains[i], vec.FullDomain(domains[i].Nullable)
		l.fields = append(l.fields, len(fields))
		l.nullable = l.nullable || domain.Nullable
		switch t.Layout() {
		case vec.LayoutInt64:
			if !tight {
				domain = full
			}
		case vec.LayoutString:
			if !tight {
				domain.Max, domain.Unused = math.MaxUint32, 0
			}
			if !tight || domain.Nullable {
				domain.Min = 0 // a NULL unpacks as the minimum, and has no bytes
			}
		case vec.LayoutFloat64:
			domain = full
		case vec.LayoutInt128:
			fields, domain = append(fields, full), full
		}
		fields = append(fields, domain)
	}
	l.Packing = vec.NewPacking(fields...)
	return l
}

// packer is one worker's scratch space for a layout.
type packer struct {
	*layout
	kernels vec.Kernels
	words   []uint64
	outside []bool // rows with a value that the layout cannot hold
	ints    []int64
	flat    vec.Buffer
}

// pack fills words and outside from the first n rows of columns.
func (p *packer) pack(columns []*vec.Vector, n int) {
	p.words, p.outside, p.ints = vec.Resize(p.words, n*p.Words()), vec.Resize(p.outside, n), vec.Resize(p.ints, n)
	clear(p.words)
	clear(p.outside)
	for i, v := range columns {
		field := p.fields[i]
		if p.types[i].Layout() == vec.LayoutInt64 {
			p.Pack(p.kernels, field, v, n, p.words, p.outside)
			continue
		}
		v = p.flat.Flat(v, n)
		ints := vec.Vector{I64: p.ints, Nulls: v.Nulls}
		switch p.types[i].Layout() {
		case vec.LayoutString:
			for row, s := range v.Str[:n] {
				p.ints[row] = int64(len(s))
			}
		case vec.LayoutFloat64:
			p.floatBits(v.F64[:n])
		default:
			for row, value := range v.I128[:n] {
				p.ints[row] = value.Hi
			}
			p.Pack(p.kernels, field+1, &ints, n, p.words, p.outside)
			for row, value := range v.I128[:n] {
				p.ints[row] = int64(value.Lo)
			}
		}
		p.Pack(p.kernels, field, &ints, n, p.words, p.outside)
	}
}

func (p *packer) floatBits(values []float64) {
	for row, value := range values {
		if p.forKeys {
			p.ints[row] = int64(vec.FloatBits(value))
		} else {
			p.ints[row] = int64(math.Float64bits(value))
		}
	}
}

// unpack reads a column of the given rows of words. For a string column it leaves
// the lengths in p.ints, and the strings for the caller to set.
func (p *packer) unpack(column int, words []uint64, rows []uint32, into *vec.Buffer) {
	t, field := p.types[column], p.fields[column]
	into.Reset(t, len(rows))
	if t.Layout() == vec.LayoutInt64 {
		p.Unpack(p.kernels, field, words, rows, into.I64)
	} else {
		p.ints = vec.Resize(p.ints, len(rows))
		p.Unpack(p.kernels, field, words, rows, p.ints)
	}
	for i := range into.F64 {
		into.F64[i] = math.Float64frombits(uint64(p.ints[i]))
	}
	if t.Layout() == vec.LayoutInt128 {
		for i, low := range p.ints {
			into.I128[i].Lo = uint64(low)
		}
		p.Unpack(p.kernels, field+1, words, rows, p.ints)
		for i, high := range p.ints {
			into.I128[i].Hi = high
		}
	}
	p.UnpackNulls(field, words, rows, into)
}

func pointers(columns []vec.Vector, into []*vec.Vector) []*vec.Vector {
	into = into[:0]
	for i := range columns {
		into = append(into, &columns[i])
	}
	return into
}
