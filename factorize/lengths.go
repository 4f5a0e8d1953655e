package factorize

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// saturated is the length of a chain that is too long to count. It is an error only
// once it reaches a result, since most chains of a selective query are never probed.
const saturated = math.MaxInt64

func plus(a, b int64) int64 { return int64(min(uint64(a)+uint64(b), saturated)) }

// multiply multiplies weights by factors.
func multiply(weights, factors []int64) {
	for i, factor := range factors[:len(weights)] {
		hi, lo := bits.Mul64(uint64(weights[i]), uint64(factor))
		if weights[i] = int64(min(lo, saturated)); hi != 0 {
			weights[i] = saturated
		}
	}
}

// factorsOf returns what a weight is the product of.
func factorsOf(weight *expr.Expr) []*expr.Expr {
	if weight.Op == expr.OpCall && weight.Name == "*" {
		return append(factorsOf(weight.Args[0]), factorsOf(weight.Args[1])...)
	}
	return []*expr.Expr{weight}
}

// lengthCounter totals the weight of each chain's rows, in parallel.
type lengthCounter struct {
	totals []int64
	// private holds counters for each worker but the first, or is nil when all add to totals
	// atomically. Long chains would contend there; short ones would not repay a copy each.
	private [][]int64
	scratch *buffermgr.Account
}

func newLengthCounter(q *pipeline.Query, account, scratch *buffermgr.Account, chains int, rows float64) (c *lengthCounter, err error) {
	const cachedChains = 1 << 17
	c = &lengthCounter{scratch: scratch}
	copies := int64(chains) * int64(q.Threads-1)
	if (chains < cachedChains || float64(2*copies) <= rows) && 8*copies <= q.Pool.Available()/4 {
		c.private = make([][]int64, q.Threads)
	}
	c.totals, _, err = buffermgr.Make[int64](account, chains+1)
	return c, err
}

// add takes weights above zero, or nil for ones.
func (c *lengthCounter) add(w *pipeline.Worker, chains []uint32, weights []int64) (err error) {
	counters := c.totals
	if c.private == nil {
		addShared(counters, chains, weights)
		return nil
	}
	if w.ID > 0 {
		if c.private[w.ID] == nil {
			if c.private[w.ID], _, err = buffermgr.Make[int64](c.scratch, len(counters)); err != nil {
				return err
			}
		}
		counters = c.private[w.ID]
	}
	vec.Prefetch(counters, 1, chains)
	if weights == nil {
		for _, chain := range chains {
			counters[chain]++
		}
		return nil
	}
	weights = weights[:len(chains)]
	for i, chain := range chains {
		counters[chain] = plus(counters[chain], weights[i])
	}
	return nil
}

func addShared(counters []int64, chains []uint32, weights []int64) {
	// An atomic add waits for its cache miss alone, so prefetches bring the lines in first.
	const batch = 128
	for at := 0; at < len(chains); at += batch {
		part := chains[at:min(at+batch, len(chains))]
		vec.Prefetch(counters, 1, part)
		for i, chain := range part {
			if weights == nil {
				atomic.AddInt64(&counters[chain], 1)
				continue
			}
			for done := false; !done; {
				before := atomic.LoadInt64(&counters[chain])
				done = atomic.CompareAndSwapInt64(&counters[chain], before, plus(before, weights[at+i]))
			}
		}
	}
}

func (c *lengthCounter) finish(q *pipeline.Query) error {
	const chainsPerTask = 1 << 16
	if c.private == nil {
		return nil
	}
	return q.Ranges(len(c.totals), chainsPerTask, func(_ *pipeline.Worker, from, to int) error {
		totals := c.totals[from:to]
		for _, counters := range c.private {
			if counters != nil {
				for i, n := range counters[from:to] {
					totals[i] = plus(totals[i], n)
				}
			}
		}
		return nil
	})
}
