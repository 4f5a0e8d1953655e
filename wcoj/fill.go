package wcoj

import (
	"math/bits"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
)

// filler puts rows into a table whose chains have been counted. Writing each straight to its chain
// would miss the cache and the TLB, so rows first go to the part of the table that holds their
// range of keys, a batch at a time, and then each part is sorted while it is in the cache.
type filler struct {
	*chains
	query   *pipeline.Query
	scratch *buffermgr.Account
	shift   uint     // a key's part is its bits above this
	lows    []uint16 // beside targets: the rest of each row's key
	stages  []*stage // by worker
	// By part: the ends of the room that is left. Half of the workers fill from each, and so do not
	// take the cache lines of cursors and rows from the other half.
	front, back []atomic.Uint32
}

// stage is a worker's batch for each part.
type stage struct {
	fromBack bool
	sizes    []uint8
	rows     []uint64 // key and target
	weights  []int64
}

const (
	stagedRows  = 64
	rowsPerPart = 1 << 15
	maxParts    = 1 << 9 // unless the keys of a part would not fit in lows
)

// fill reads rows into t, keyed by one end. If asked to look, it reports whether a chain holds a code twice.
func (t *chains) fill(q *pipeline.Query, account *buffermgr.Account, rows codedRows, keyEnd int, look bool) (repeats bool, err error) {
	keys := len(t.starts) - 1
	parts := min(max(len(t.targets)/rowsPerPart, min(4*q.Threads, len(t.targets)/q.ChunkRows), 1), maxParts)
	f := &filler{chains: t, query: q, scratch: account.Sub("chain partitions"), shift: uint(min(16, bits.Len(uint(keys/parts)))), stages: make([]*stage, q.Threads)}
	defer f.scratch.Close()
	f.front, f.back = unshared[atomic.Uint32](keys>>f.shift+1), unshared[atomic.Uint32](keys>>f.shift+1)
	for part := range f.front {
		f.front[part].Store(t.starts[part<<f.shift])
		f.back[part].Store(t.starts[min((part+1)<<f.shift, keys)])
	}
	if f.lows, _, err = buffermgr.MakeDirty[uint16](f.scratch, len(t.targets)); err != nil {
		return false, err
	}
	err = rows(func(w *pipeline.Worker, codes [2][]uint32, weights []int64) (err error) {
		if f.stages[w.ID] == nil {
			if f.stages[w.ID], err = f.newStage(w.ID%2 == 1); err != nil {
				return err
			}
		}
		f.add(f.stages[w.ID], codes[keyEnd], codes[1-keyEnd], weights)
		return nil
	})
	if err != nil {
		return false, err
	}
	return f.sortParts(look)
}

func (f *filler) newStage(fromBack bool) (s *stage, err error) {
	s = &stage{fromBack: fromBack, sizes: make([]uint8, len(f.front))}
	if s.rows, _, err = buffermgr.MakeDirty[uint64](f.scratch, stagedRows*len(f.front)); err == nil && f.weights != nil {
		s.weights, _, err = buffermgr.MakeDirty[int64](f.scratch, len(s.rows))
	}
	return s, err
}

func (f *filler) add(s *stage, keys, targets []uint32, weights []int64) {
	for done := 0; done < len(keys); {
		done += s.add(keys, targets, weights, done, f.shift)
		if part := int(keys[done-1] >> f.shift); s.sizes[part] == stagedRows {
			f.flush(s, part)
		}
	}
}

// add takes rows from first on until one fills its batch, and returns how many.
func (s *stage) add(keys, targets []uint32, weights []int64, first int, shift uint) int {
	sizes, rows, targets := s.sizes, s.rows, targets[:len(keys)]
	for i := first; i < len(keys); i++ {
		key := keys[i]
		part := key >> (shift & 31)
		size := sizes[part]
		at := part*stagedRows + uint32(size)
		if rows[at], sizes[part] = uint64(key)<<32|uint64(targets[i]), size+1; weights != nil {
			s.weights[at] = weights[i]
		}
		if size == stagedRows-1 {
			return i + 1 - first
		}
	}
	return len(keys) - first
}

func (f *filler) flush(s *stage, part int) {
	n := uint32(s.sizes[part])
	var at uint32
	if s.fromBack {
		at = f.back[part].Add(-n)
	} else {
		at = f.front[part].Add(n) - n
	}
	rows := s.rows[part*stagedRows:][:n]
	targets, lows := f.targets[at:][:n], f.lows[at:][:n]
	for i, row := range rows {
		targets[i], lows[i] = uint32(row), uint16(row>>32)
	}
	if s.sizes[part] = 0; f.weights != nil {
		copy(f.weights[at:], s.weights[part*stagedRows:][:n])
	}
}

// sorter is a worker's scratch space for sorting parts.
type sorter struct {
	account *buffermgr.Account // of rows
	rows    list
	cursors []uint32
	seen    marks
}

func (f *filler) sortParts(look bool) (bool, error) {
	var repeats atomic.Bool
	sorters := make([]sorter, f.query.Threads)
	err := f.query.Each(len(f.front), func(w *pipeline.Worker, part int) (err error) {
		for _, s := range f.stages {
			if s != nil {
				f.flush(s, part)
			}
		}
		s, starts := &sorters[w.ID], f.starts[part<<f.shift:min((part+1)<<f.shift+1, len(f.starts))]
		if err = f.sort(s, starts); err != nil || !look || repeats.Load() {
			return err
		}
		if s.seen.bits == nil {
			if s.seen, err = newMarks(f.scratch, f.domain, true, false); err != nil {
				return err
			}
		}
		if hasRepeats(starts, f.targets, s.seen.bits) {
			repeats.Store(true)
		}
		return nil
	})
	return repeats.Load(), err
}

// sort moves the rows of one part, whose chains begin at starts, to their chains.
func (f *filler) sort(s *sorter, starts []uint32) (err error) {
	from, to := starts[0], starts[len(starts)-1]
	if n := int(to - from); n >= cap(s.rows.codes) {
		if s.account != nil {
			s.account.Close()
		}
		s.account = f.scratch.Sub("chain partitions")
		if s.rows, err = newList(s.account, n+n/2, f.weights != nil); err != nil {
			return err
		}
	}
	s.cursors = append(s.cursors[:0], starts...)
	targets, mask := append(s.rows.codes[:0], f.targets[from:to]...), uint16(1<<f.shift-1)
	if f.weights == nil {
		scatter(f.targets, s.cursors, f.lows[from:to], mask, targets)
		return nil
	}
	scatter(f.weights, s.cursors, f.lows[from:to], mask, append(s.rows.weights[:0], f.weights[from:to]...))
	scatter(f.targets, append(s.cursors[:0], starts...), f.lows[from:to], mask, targets)
	return nil
}

//go:noinline
func scatter[T any](into []T, cursors []uint32, keys []uint16, mask uint16, values []T) {
	values = values[:len(keys)]
	for row, key := range keys {
		at := cursors[key&mask]
		into[at], cursors[key&mask] = values[row], at+1
	}
}
