package vec

import "math"

//go:generate go run -C ../tools ./packing -out ../vec/packing_amd64.s

//go:noescape
func packAVX2(out []uint64, values []int64, sel []uint32, base int64, span uint64, below, inside int64, width uint, shift uint, outside []bool)

//go:noescape
func codesAVX2(out, values []int64, sel []uint32, base int64, span uint64, below, inside int64, width uint)

//go:noescape
func unpackAVX2(out []int64, words []uint64, rows []uint32, stride int, shift uint, mask uint64, base, below int64, width uint)

// wholeVectors returns how many of n rows the vector kernels take.
func (k Kernels) wholeVectors(n int) int {
	if k < AVX2 {
		return 0
	}
	return n &^ 3
}

// packVectors does the first rows of Pack for rows of one word and values without NULLs, and returns how many.
func (f *packedField) packVectors(k Kernels, v *Vector, words []uint64, outside []bool) int {
	n := k.wholeVectors(len(words))
	if n > 0 {
		packAVX2(words[:n], v.I64, v.Sel, f.Min, f.Span(), f.gap.below, f.gap.inside, f.gap.width, f.value.shift, outside[:n])
	}
	return n
}

// codeVectors does the first rows of Codes, and returns how many.
func (f *packedField) codeVectors(k Kernels, v *Vector, codes []int64) int {
	n := k.wholeVectors(len(codes))
	if n > 0 {
		codesAVX2(codes[:n], v.I64, v.Sel, f.Min, f.Span(), f.gap.below, f.gap.inside, f.gap.width)
	}
	return n
}

// unpackVectors does the first rows of Unpack, and returns how many.
func (f *packedField) unpackVectors(k Kernels, words []uint64, stride int, rows []uint32, values []int64) int {
	n := k.wholeVectors(len(rows))
	if n == 0 || len(words) > math.MaxInt32 { // a gather's positions are signed
		return 0
	}
	unpackAVX2(values[:n], words[f.value.word:], rows, stride, f.value.shift, f.value.mask, f.Min, f.gap.below, f.gap.width)
	return n
}
