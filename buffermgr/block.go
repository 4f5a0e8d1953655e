package buffermgr

import (
	"container/heap"
	"errors"

	"github.com/trigon/trigon/internal/fault"
)

// Priority orders eviction: the lowest goes first, and among equals the one unpinned
// longest ago. Any value will do: a partition needed in round r may use NeededSoon - r.
type Priority int

// Landmarks among the priorities.
const (
	StoredPage Priority = -1 << 30 // table data
	NeededLast Priority = -1 << 20
	Temporary  Priority = 0
	NeededSoon Priority = 1 << 20
)

// Block is a run of pointer-free bytes. While it is pinned it stays at its address;
// otherwise it may be evicted, and come back at another.
type Block struct {
	pool    *Pool
	account *Account
	size    int
	data    []byte // nil while evicted
	pins    int
	moving  bool // to or from disk, with the lock dropped
	frozen  bool
	freed   bool
	load    func(into []byte) error
	copy    *spilledCopy

	priority       Priority
	unpinnedAt     uint64
	queued         int // 1 + its index in the eviction queue, or 0
	previous, next *Block
}

var errFreed = errors.New("internal error: a freed block was pinned")

// Bytes returns the contents of a pinned block.
func (b *Block) Bytes() []byte { return b.data[:b.size:b.size] }

// Size returns the length in bytes.
func (b *Block) Size() int { return b.size }

// Pin brings the block into memory and holds it there. Pins nest.
func (b *Block) Pin() error {
	p := b.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	b.settle()
	switch {
	case b.freed:
		return errFreed
	case b.data == nil:
		if err := b.restore(); err != nil {
			return err
		}
	case b.pins == 0:
		b.dequeue()
		b.account.count(0, b.footprint())
	}
	b.pins++
	return nil
}

// Unpin undoes a Pin or the allocation's pin. After the last, the block may be evicted.
func (b *Block) Unpin(priority Priority) {
	p := b.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if b.freed {
		return
	}
	if b.pins == 0 {
		panic("buffermgr: a block was unpinned more often than pinned")
	}
	if b.pins--; b.pins == 0 {
		p.clock++
		b.priority, b.unpinnedAt = priority, p.clock
		b.account.count(0, -b.footprint())
		if p.alwaysSpill {
			_ = p.evict(b) // after a failure the block is queued, as it would be otherwise
		} else {
			heap.Push(&p.evictable, b)
		}
	}
}

// Freeze promises that the contents are final, so that they are written to disk at most once.
func (b *Block) Freeze() {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.frozen = true
}

// StoredAt says that load can reproduce the contents from now on, so that they need not spill.
func (b *Block) StoredAt(load func(into []byte) error) {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.settle()
	b.load = load
	b.dropCopy()
}

// Free gives the block up, pinned or not. A nil or freed block is left alone.
func (b *Block) Free() {
	if b == nil {
		return
	}
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.free()
}

func (b *Block) free() {
	b.settle()
	if b.freed {
		return
	}
	b.freed = true
	b.dequeue()
	b.dropCopy()
	if b.data != nil {
		b.release(b.pins > 0)
	}
	b.account.unlink(b)
}

func (b *Block) settle() {
	for b.moving {
		b.pool.settled.Wait()
	}
}

func (b *Block) footprint() int64 { return int64(Footprint(b.size)) }

// acquire gives the block pinned memory, of which the first dirty bytes may not be zero.
func (b *Block) acquire() (dirty int, err error) {
	p := b.pool
	if b.size < 0 || b.size > 1<<46 {
		return 0, p.outOfMemory(b.account, int64(uint64(b.size)&(1<<63-1)))
	}
	if err := p.makeRoom(b.account, b.footprint()); err != nil {
		return 0, err
	}
	if b.data, dirty, err = p.memory.take(Footprint(b.size)); err != nil {
		return 0, fault.Resource.Errorf("%w: %s needs %s, which the system refuses although the memory limit is %s: %w",
			ErrOutOfMemory, b.account.name, FormatBytes(b.footprint()), FormatBytes(p.limit), err)
	}
	b.account.count(b.footprint(), b.footprint())
	p.trim()
	return dirty, nil
}

func (b *Block) release(pinned bool) {
	if pinned {
		b.account.count(0, -b.footprint())
	}
	b.account.count(-b.footprint(), 0)
	if b.pool.alwaysSpill {
		for i := range b.data[:min(len(b.data), 64<<10)] {
			b.data[i] = 0xDB
		}
	}
	b.pool.memory.give(b.data)
	b.data = nil
}

func (b *Block) dropCopy() {
	if b.copy != nil {
		b.pool.spill.discard(b.copy)
		b.copy = nil
	}
}
