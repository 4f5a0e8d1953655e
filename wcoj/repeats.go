package wcoj

import (
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/joins"
)

// hasRepeats reports whether one of the chains that begin at starts holds a code twice. It leaves seen empty.
func hasRepeats(starts, targets, seen []uint32) bool {
	for i := 1; i < len(starts); i++ {
		if length := starts[i] - starts[i-1]; length > 1 && countDistinct(targets[starts[i-1]:starts[i]], seen) < length {
			return true
		}
	}
	return false
}

// merger is a worker's scratch space for merging parallel edges.
type merger struct {
	seen   []uint32 // a bitset, empty between chains
	placed []uint32 // by code: its position in the long chain being merged
}

// searchedChain is the length up to which a repeat's first place is searched for, which spares a cache miss for every code.
const searchedChain = 48

func (t *chains) eachKeyRange(q *pipeline.Query, task func(m *merger, from, to uint32) error) error {
	account := q.Memory.Sub("parallel edges")
	defer account.Close()
	mergers := make([]merger, q.Threads)
	return q.Ranges(len(t.starts)-1, keysPerTask/8, func(w *pipeline.Worker, from, to int) (err error) {
		m := &mergers[w.ID]
		if m.seen == nil {
			if m.seen, _, err = buffermgr.Make[uint32](account, t.domain/32+1); err == nil && t.longest > searchedChain {
				m.placed, _, err = buffermgr.MakeDirty[uint32](account, t.domain)
			}
		}
		if err != nil {
			return err
		}
		return task(m, uint32(from), uint32(to))
	})
}

//go:noinline
func countDistinct(chain, seen []uint32) uint32 {
	repeats := uint32(0)
	for _, code := range chain {
		word := seen[code/32]
		seen[code/32], repeats = word|1<<(code%32), repeats+word>>(code%32)&1
	}
	for _, code := range chain {
		seen[code/32] = 0
	}
	return uint32(len(chain)) - repeats
}

// merged returns t with each chain's equal codes made one, weighing as much as they did together.
func (t *chains) merged(q *pipeline.Query, account *buffermgr.Account) (*chains, error) {
	keys := len(t.starts) - 1
	lengths, _, err := buffermgr.MakeDirty[uint32](account, keys+1)
	if err != nil {
		return nil, err
	}
	err = t.eachKeyRange(q, func(m *merger, from, to uint32) error {
		for key := from; key < to; key++ {
			lengths[key] = countDistinct(t.targets[t.starts[key]:t.starts[key+1]], m.seen)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m := &chains{starts: lengths, domain: t.domain}
	if m.longest, err = accumulate(q, [][]uint32{lengths}); err != nil {
		return nil, err
	}
	if err := m.allocate(account, true); err != nil {
		return nil, err
	}
	return m, t.eachKeyRange(q, func(scratch *merger, from, to uint32) error {
		for key := from; key < to; key++ {
			if !scratch.merge(m, t, key) {
				return joins.ErrTooManyMatches
			}
		}
		return nil
	})
}

// merge fills one chain of t from source's, and reports whether its weights fit.
func (m *merger) merge(t, source *chains, key uint32) bool {
	codes, weights := source.chain(key)
	merged, sums := t.chain(key)
	if len(merged) == len(codes) {
		for i, code := range codes {
			merged[i], sums[i] = code, weightAt(weights, i)
		}
		return true
	}
	n, signs, long := 0, int64(0), len(codes) > searchedChain
	for i, code := range codes {
		at := n
		switch word, bit := m.seen[code/32], uint32(1)<<(code%32); {
		case word&bit == 0:
			m.seen[code/32], merged[n], sums[n] = word|bit, code, 0
			if n++; long {
				m.placed[code] = uint32(at)
			}
		case long:
			at = int(m.placed[code])
		default:
			at = slices.Index(merged, code)
		}
		sums[at] += weightAt(weights, i)
		signs |= sums[at]
	}
	for _, code := range merged {
		m.seen[code/32] = 0
	}
	return signs >= 0
}
