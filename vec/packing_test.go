package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPackingTellsInsideFromOutside(t *testing.T) {
	twoParts := Domain{Min: 3, Max: 7<<40 | 100, Unused: ^uint64(7<<40 | 127)}
	for _, c := range []struct {
		domain          Domain
		bits            int
		inside, outside []int64
	}{
		{Domain{Min: -4, Max: 11}, 4, []int64{-4, 0, 11}, []int64{-5, 12, math.MinInt64, math.MaxInt64}},
		{Domain{Min: 9, Max: 9, Nullable: true}, 1, []int64{9}, []int64{8, 10}},
		{FullDomain(true), 65, []int64{math.MinInt64, -1, math.MaxInt64}, nil},
		{twoParts, 10, []int64{3, 127, 1 << 40, 7<<40 | 100}, []int64{2, 128, 1<<39 | 5, 7<<40 | 101, 8 << 40, -1 << 40}},
	} {
		values := Vector{I64: slices.Concat(c.inside, c.outside, []int64{0})}
		n := len(values.I64)
		values.Nulls = append(make([]bool, n-1), true)
		for _, v := range []*Vector{&values, {I64: values.I64[:n-1]}} {
			p := NewPacking(c.domain)
			words, outside, got := make([]uint64, n*p.Words()), make([]bool, n), make([]int64, len(c.inside))
			p.Pack(Portable, 0, v, len(v.I64), words, outside)
			p.Unpack(Portable, 0, words, Identity(len(got)), got)
			want := slices.Concat(make([]bool, len(c.inside)), slices.Repeat([]bool{true}, len(c.outside)), []bool{v.Nulls != nil && !c.domain.Nullable})
			if p.Bits() != c.bits || !slices.Equal(got, c.inside) || !slices.Equal(outside, want) {
				t.Errorf("%v: %d bits, values %v, outside %v", c.domain, p.Bits(), got, outside)
			}
		}
	}
}

func TestPackingKernelsAgreeWithPortable(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	domains := []Domain{
		{Min: -4, Max: 11}, {Min: 9, Max: 9}, {Min: math.MinInt64, Max: -2}, {Min: 5, Max: math.MaxInt64}, FullDomain(false),
		{Min: 3, Max: 7<<40 | 100, Unused: ^uint64(7<<40 | 127)}, {Min: 0, Max: 3<<61 | 1, Unused: ^uint64(3<<61 | 1)},
	}
	for range 2000 {
		d, n := domains[r.IntN(len(domains))], r.IntN(40)
		p := NewPacking([]Domain{d, domains[r.IntN(len(domains))]}[:1+r.IntN(2)]...)
		v := &Vector{I64: make([]int64, 40)}
		for i := range v.I64 {
			v.I64[i] = ([]int64{d.Min, d.Max, 0}[r.IntN(3)] + r.Int64N(5) - 2) ^ r.Int64N(2)<<r.IntN(64)
		}
		if r.IntN(2) == 0 {
			for range n {
				v.Sel = append(v.Sel, r.Uint32N(40))
			}
		}
		run := func(k Kernels) (words []uint64, outside []bool, codes, values []int64) {
			words, outside, codes, values = make([]uint64, n*p.Words()), make([]bool, n), make([]int64, n), make([]int64, n)
			p.Pack(k, 0, v, n, words, outside)
			for i := range outside {
				if outside[i] {
					clear(words[i*p.Words():][:p.Words()])
				}
			}
			if len(p.fields) == 1 && p.Bits() < 64 {
				p.Codes(k, v, codes)
			}
			rows := slices.Clone(Identity(n))
			slices.Reverse(rows)
			p.Unpack(k, 0, words, rows, values)
			return words, outside, codes, values
		}
		words, outside, codes, values := run(BestKernels())
		wantWords, wantOutside, wantCodes, wantValues := run(Portable)
		if !slices.Equal(words, wantWords) || !slices.Equal(outside, wantOutside) || !slices.Equal(codes, wantCodes) || !slices.Equal(values, wantValues) {
			t.Fatalf("%v on %v at %v:\n got %v %v %v %v\nwant %v %v %v %v", d, v.I64, v.Sel, words, outside, codes, values, wantWords, wantOutside, wantCodes, wantValues)
		}
	}
}
