package joins

import (
	"math/bits"
	"sort"
	"sync/atomic"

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

// worthRanking reports whether a bitmap of the span is no larger than a hash table, or small anyway.
func worthRanking(span uint64, rows int) bool {
	return span < min(max(48*uint64(rows), min(1024*uint64(rows), 1<<23), 1<<12), 1<<31)
}

func (b *directoryBuilder) buildRanked(size uint64) error {
	account := b.account.Sub("hash table")
	groups, err := makeZeroed[rankGroup](b.q, account, int((size+31)/32)+1)
	if err != nil {
		return err
	}
	d, r := b.d, &rankedKeys{groups}
	err = b.scan(b.inputs, func(_ *pipeline.Worker, p *Prober, keys []*vec.Vector, chains []uint32) error {
		r.add(p.encodeWords(keys, len(chains)), d.base, size)
		return nil
	})
	if err != nil {
		return err
	}
	for i := range groups {
		groups[i].before = uint32(d.chains)
		d.chains += bits.OnesCount32(groups[i].present)
	}
	if d.distinct = d.chains; uint64(d.chains) == size {
		account.Close() // every value is a key, so the directory is direct
	} else {
		d.ranked = r
	}
	return b.number()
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
		group := groups[min(offset/32, last)]
		upTo := group.present << (^offset % 32) // the key's bit is now the top one
		rank := group.before + uint32(bits.OnesCount32(upTo)) - 1
		chains[i] = rank | ^uint32(int32(upTo)>>31)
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
