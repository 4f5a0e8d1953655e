//go:build !amd64

package vec

func (*packedField) packVectors(Kernels, *Vector, []uint64, []bool) int { return 0 }

func (*packedField) codeVectors(Kernels, *Vector, []int64) int { return 0 }

func (*packedField) unpackVectors(Kernels, []uint64, int, []uint32, []int64) int { return 0 }
