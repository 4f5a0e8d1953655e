package joins

import (
	"math/bits"
	"sort"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// rankedKeys numbers keys by their rank in a bitmap. At two bits for each value of the range it
// stays in cache where a hash table would not, and clustered keys stay clustered.
type rankedKeys struct {
	groups []rankGroup // the last has no keys, and answers for values out of range
}

// rankGroup covers 32 values.
type rankGroup struct{ present, before uint32 }

// rank returns the number of the value at an offset that g covers, or NoChain.
func (g rankGroup) rank(offset uint64) uint32 {
	upTo := g.present << (^offset % 32) // the key's bit is now the top one
	return (g.before + uint32(bits.OnesCount32(upTo)) - 1) | ^uint32(int32(upTo)>>31)
}

// worthRanking reports whether a bitmap of the span is no larger than a hash table, or small anyway.
func worthRanking(span uint64, rows int) bool {
	return span < min(max(48*uint64(rows), min(1024*uint64(rows), 1<<23), 1<<12), 1<<31)
}

func (b *directoryBuilder) buildRanked(size uint64) error {
	d, account := b.d, b.account.Sub("hash table")
	r, keys, err := b.rank(account, size, d.base, func(_ *pipeline.Worker, codes []int64) []int64 { return codes })
	if err != nil {
		return err
	}
	if d.chains, d.distinct = keys, keys; uint64(keys) == size {
		account.Close() // every value is a key, so the directory is direct
	} else {
		d.ranked = r
	}
	return b.number()
}

// rank numbers and counts the values that part makes of the inputs' codes, among size values from base on.
func (b *directoryBuilder) rank(account *buffermgr.Account, size uint64, base int64, part func(*pipeline.Worker, []int64) []int64) (*rankedKeys, int, error) {
	groups, err := makeZeroed[rankGroup](b.q, account, int((size+31)/32)+1)
	if err != nil {
		return nil, 0, err
	}
	r, count := &rankedKeys{groups}, 0
	err = b.scan(b.inputs, func(w *pipeline.Worker, p *Prober, keys []*vec.Vector, chains []uint32) error {
		r.add(part(w, p.encodeWords(keys, len(chains))), base, size)
		return nil
	})
	for i := range groups {
		groups[i].before = uint32(count)
		count += bits.OnesCount32(groups[i].present)
	}
	return r, count, err
}

func (r *rankedKeys) add(codes []int64, base int64, size uint64) {
	// Neighbours are gathered into one atomic operation, since keys often come in order.
	var group uint64
	var pending uint32
	flush := func() {
		if present := &r.groups[group].present; pending&^atomic.LoadUint32(present) != 0 {
			atomic.OrUint32(present, pending)
		}
	}
	for _, code := range codes {
		offset := uint64(code - base)
		if offset >= size {
			continue
		}
		if offset/32 != group {
			flush()
			group, pending = offset/32, 0
		}
		pending |= 1 << (offset % 32)
	}
	flush()
}

func (r *rankedKeys) find(codes []int64, base int64, chains []uint32) {
	groups, last := r.groups, uint64(len(r.groups)-1)
	chains = chains[:len(codes)]
	for i, code := range codes {
		offset := uint64(code - base)
		chains[i] = groups[min(offset/32, last)].rank(offset)
	}
}

// offsets writes the codes of the keys with the given ranks.
func (r *rankedKeys) offsets(chains []uint32, codes []int64, base int64) {
	at := 0
	for i, chain := range chains {
		if chain < r.groups[at].before || chain >= r.groups[at+1].before {
			at = sort.Search(len(r.groups), func(g int) bool { return r.groups[g].before > chain }) - 1
		}
		present := r.groups[at].present
		for range chain - r.groups[at].before {
			present &= present - 1
		}
		codes[i] = base + int64(32*at+bits.TrailingZeros32(present))
	}
}
