package aggregate

import (
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/vec"
)

// state is one running value for each group. It starts as zeroed memory.
type state interface {
	grow(n int) error
	// reset returns the first n groups, which are all that were used, to their start.
	reset(n int)
	free()
	// update adds n rows to their groups, or all to group 0 when groups is nil.
	update(groups []uint32, n int, args []vec.Vector) error
}

// mergeable is a state that can pass through one column, to be spilled or added to another.
type mergeable interface {
	state
	export(groups []uint32, into *vec.Buffer) error
	// combine takes a flat vector of exported states.
	combine(groups []uint32, exported *vec.Vector) error
}

var (
	errSumOverflow     = fault.Data.Errorf("overflow: a sum does not fit in 128 bits")
	errCountOverflow   = fault.Data.Errorf("overflow: a count does not fit in BIGINT")
	errDecimalOverflow = fault.Data.Errorf("overflow: a sum does not fit in DECIMAL(38)")
)

var groupZero = make([]uint32, vec.ChunkCapacity)

// orZero spells out nil groups, for the states that have no faster way for one group.
func orZero(groups []uint32, n int) []uint32 {
	if groups == nil {
		return groupZero[:n]
	}
	return groups
}

// counter counts rows.
type counter interface {
	mergeable
	// present appends the groups from from to to-1 that have rows.
	present(from, to int, groups []uint32) []uint32
}

// tally counts in a hot part of type H. A hot count that fills up moves to the cold
// part and restarts at one, so the hot part alone says whether a group has rows.
type tally[H uint16 | uint64] struct {
	memory *memory
	size   int
	hot    array[H]
	cold   array[int64]
}

func newCounter(m *memory, split bool) counter {
	if split {
		return &tally[uint16]{memory: m}
	}
	return &tally[uint64]{memory: m}
}

func (t *tally[H]) grow(n int) error {
	t.size = n
	if err := t.hot.grow(t.memory, n); err != nil {
		return err
	}
	return t.cold.follow(t.memory, len(t.hot.at))
}

func (t *tally[H]) reset(n int) { t.hot.zero(n); t.cold.zero(n) }
func (t *tally[H]) free()       { t.hot.free(); t.cold.free() }

func (t *tally[H]) update(groups []uint32, n int, _ []vec.Vector) error {
	if groups == nil {
		return t.add(0, int64(n))
	}
	if striped(t.size, n) {
		var counts stripes[int64]
		countStriped(&counts, groups)
		for g := range t.size {
			if err := t.add(uint32(g), counts.sum(g)); err != nil {
				return err
			}
		}
		return nil
	}
	for prefetch(t.hot.at, groups); ; {
		groups = groups[increment(t.hot.at, groups):]
		if len(groups) == 0 {
			return nil
		}
		if err := t.add(groups[0], 1); err != nil {
			return err
		}
		groups = groups[1:]
	}
}

// increment stops at the first row whose count is full, and returns the rows done.
//
//go:noinline
func increment[H uint16 | uint64](hot []H, groups []uint32) int {
	for i, g := range groups {
		next := hot[g] + 1
		if next == 0 {
			return i
		}
		hot[g] = next
	}
	return len(groups)
}

func (t *tally[H]) add(group uint32, n int64) error {
	total := uint64(t.hot.at[group]) + uint64(n)
	if total == uint64(H(total)) {
		t.hot.at[group] = H(total)
		return nil
	}
	if err := t.cold.grow(t.memory, len(t.hot.at)); err != nil {
		return err
	}
	t.hot.at[group] = 1
	t.cold.at[group] += int64(total - 1)
	return nil
}

func (t *tally[H]) present(from, to int, groups []uint32) []uint32 {
	n := len(groups)
	groups = vec.Resize(groups, n+to-from)
	for hot := t.hot.at; from < to; from += 8 {
		counts := hot[from:min(from+8, to)]
		if len(counts) == 8 && counts[0]|counts[1]|counts[2]|counts[3]|counts[4]|counts[5]|counts[6]|counts[7] == 0 {
			continue
		}
		for i, count := range counts {
			if groups[n] = uint32(from + i); count != 0 {
				n++
			}
		}
	}
	return groups[:n]
}

func (t *tally[H]) export(groups []uint32, into *vec.Buffer) error {
	into.Reset(vec.BigInt, len(groups))
	out, hot := into.I64[:len(groups)], t.hot.at
	for i, g := range groups {
		out[i] = int64(hot[g])
	}
	if cold := t.cold.at; cold != nil {
		for i, g := range groups {
			out[i] += cold[g]
		}
	}
	return nil
}

func (t *tally[H]) combine(groups []uint32, exported *vec.Vector) error {
	hot, counts := t.hot.at, exported.I64[:len(groups)]
	for i, g := range groups {
		if total := uint64(hot[g]) + uint64(counts[i]); total == uint64(H(total)) {
			hot[g] = H(total)
		} else if err := t.add(g, counts[i]); err != nil {
			return err
		}
	}
	return nil
}

// plain is the storage of a state that is one T for each group.
type plain[T any] struct {
	array[T]
	memory *memory
	size   int
}

func (p *plain[T]) grow(n int) error { p.size = n; return p.array.grow(p.memory, n) }
func (p *plain[T]) reset(n int)      { p.zero(n) }
func (p *plain[T]) free()            { p.array.free() }
