package wcoj

import (
	"math/bits"

	"github.com/trigon/trigon/joins"
)

// overflow does arithmetic on weights, which are never negative, and remembers without
// branching whether a result passed 63 bits.
type overflow uint64

func (o *overflow) times(a, b int64) int64 {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	*o |= overflow(hi | lo>>63)
	return int64(lo)
}

func (o *overflow) plus(a, b int64) int64 {
	*o |= overflow(uint64(a+b) >> 63)
	return a + b
}

// sum adds up weights, of which nil stands for n ones.
func (o overflow) sum(weights []int64, n int) (int64, overflow) {
	if weights == nil {
		return int64(n), o
	}
	total := int64(0)
	for _, weight := range weights {
		total = o.plus(total, weight)
	}
	return total, o
}

func (o overflow) err() error {
	if o != 0 {
		return joins.ErrTooManyMatches
	}
	return nil
}

// weightAt reads weights, of which nil stands for all ones.
func weightAt(weights []int64, i int) int64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
