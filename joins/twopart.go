package joins

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// twoPartKeys numbers ids that are a counter beneath a prefix, such as a period or a shard, where
// no two keys share a counter. It ranks the counters, so it is as small and as clustered as
// rankedKeys, and keeps each key's prefix to tell it from an absent one.
type twoPartKeys struct {
	counters *rankedKeys
	mask     int64    // of the counter
	shift    uint     // of the prefix
	prefixes []uint32 // by chain, two to a word: the prefix plus one
}

const prefixBits = 16

// errSharedCounter says that two keys differ only in their prefixes.
var errSharedCounter = errors.New("keys share a counter")

// twoParts returns the empty form for a lone key whose bounds allow it, or else nil.
func (b *directoryBuilder) twoParts() *twoPartKeys {
	if !b.d.lone {
		return nil
	}
	from, to := b.d.layout.Gap(0)
	greatest := uint64(b.d.base) + b.greatest
	if from == to || greatest>>to >= 1<<prefixBits-1 || !worthRanking(1<<from, b.rows) {
		return nil
	}
	return &twoPartKeys{mask: 1<<from - 1, shift: to}
}

// buildTwoParts reports whether the counters tell the keys apart. If not, it leaves the directory as it was.
func (b *directoryBuilder) buildTwoParts(t *twoPartKeys) (built bool, err error) {
	account, noKey := b.account.Sub("hash table"), b.d.base-1
	counters := make([][]int64, b.q.Threads)
	var keys int
	t.counters, keys, err = b.rank(account, uint64(t.mask)+1, 0, func(w *pipeline.Worker, codes []int64) []int64 {
		counters[w.ID] = vec.Resize(counters[w.ID], len(codes))
		for i, code := range codes {
			if counters[w.ID][i] = code & t.mask; code == noKey {
				counters[w.ID][i] = -1
			}
		}
		return counters[w.ID]
	})
	if err == nil {
		t.prefixes, err = makeZeroed[uint32](b.q, account, keys/2+1)
	}
	if err == nil {
		err = b.scan(b.inputs, func(_ *pipeline.Worker, p *Prober, columns []*vec.Vector, chains []uint32) error {
			return t.keepPrefixes(p.encodeWords(columns, len(chains)), noKey, chains)
		})
	}
	if errors.Is(err, errSharedCounter) {
		account.Close()
		return false, nil
	}
	b.d.twoPart, b.d.chains, b.d.distinct = t, keys, keys
	return true, err
}

// findCounters writes the rank that each code's counter has, or NoChain.
func (t *twoPartKeys) findCounters(codes []int64, chains []uint32) {
	groups, mask := t.counters.groups, t.mask
	chains = chains[:len(codes)]
	for i, code := range codes {
		counter := uint64(code & mask)
		chains[i] = groups[counter/32].rank(counter)
	}
}

// keepPrefixes records the prefixes of codes, whose counters are ranked, and writes their chains.
func (t *twoPartKeys) keepPrefixes(codes []int64, noKey int64, chains []uint32) error {
	t.findCounters(codes, chains)
	for i, code := range codes {
		if code == noKey {
			chains[i] = NoChain
			continue
		}
		word, at, prefix := &t.prefixes[chains[i]/2], chains[i]%2*prefixBits, uint32(code>>(t.shift&63))+1
		for old := atomic.LoadUint32(word); old>>at&math.MaxUint16 != prefix; old = atomic.LoadUint32(word) {
			if old>>at&math.MaxUint16 != 0 {
				return errSharedCounter
			}
			atomic.CompareAndSwapUint32(word, old, old|prefix<<at)
		}
	}
	return nil
}

// upper returns a chain's key without its counter.
func (t *twoPartKeys) upper(chain uint32) int64 {
	word := t.prefixes[min(int(chain/2), len(t.prefixes)-1)]
	return (int64(uint16(word>>(chain%2*prefixBits))) - 1) << (t.shift & 63)
}

func (t *twoPartKeys) find(codes []int64, chains []uint32) {
	t.findCounters(codes, chains)
	chains = chains[:len(codes)]
	for i, code := range codes {
		chains[i] |= -uint32(oneIf(code&^t.mask != t.upper(chains[i])))
	}
}

// keys writes the keys of the given chains.
func (t *twoPartKeys) keys(chains []uint32, codes []int64) {
	t.counters.offsets(chains, codes, 0)
	for i, chain := range chains {
		codes[i] |= t.upper(chain)
	}
}
