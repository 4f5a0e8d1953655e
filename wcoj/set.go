package wcoj

import (
	"github.com/trigon/trigon/buffermgr"
)

// list is distinct codes, each with a weight unless weights is nil.
type list struct {
	codes   []uint32
	weights []int64
}

// listSlack is the room past a list's capacity that branch-free kernels may read and write.
const listSlack = 8

func newList(account *buffermgr.Account, capacity int, weighted bool) (l list, err error) {
	if l.codes, _, err = buffermgr.MakeDirty[uint32](account, capacity+listSlack); err == nil && weighted {
		l.weights, _, err = buffermgr.MakeDirty[int64](account, capacity+listSlack)
	}
	l.reset()
	return l, err
}

func (l *list) reset() { l.codes, l.weights = l.codes[:0], l.weights[:0] }

func (l *list) add(code uint32, weight int64) {
	l.codes = append(l.codes, code)
	if l.weights != nil {
		l.weights = append(l.weights, weight)
	}
}

// between returns a part of the list as two slices, which the compiler keeps in registers as it would not a list.
func (l *list) between(from, to int) ([]uint32, []int64) {
	if l.weights == nil {
		return l.codes[from:to], nil
	}
	return l.codes[from:to], l.weights[from:to]
}

func (l *list) slice(from, to int) list {
	codes, weights := l.between(from, to)
	return list{codes, weights}
}

// marks is a set as arrays over its domain. Where there are bits they say which codes are
// in it, and fit the cache better than weights; without them, absent codes weigh zero.
type marks struct {
	bits    []uint32
	weights []int64
}

func newMarks(account *buffermgr.Account, domain int, bits, weights bool) (m marks, err error) {
	if bits {
		m.bits, _, err = buffermgr.Make[uint32](account, domain/32+1)
	}
	if weights && err == nil {
		m.weights, _, err = buffermgr.Make[int64](account, domain+1)
	}
	return m, err
}

func (m *marks) weight(code uint32) int64 {
	if m.bits != nil && m.bits[code/32]>>(code%32)&1 == 0 {
		return 0
	}
	return weightAt(m.weights, int(code))
}

// set is one worker's candidates for a variable, given the variables bound so far.
// It is marked when first intersected, and the marks then serve every later probe.
type set struct {
	list
	marks  marks
	marked bool
	// Of a set that is a whole chain: its pointer, and the codes looked up in its mini table since it was bound.
	key    uint32
	probes int
}

//go:noinline
func (s *set) mark() {
	if s.marked {
		return
	}
	s.marked = true
	bits := s.marks.bits
	for _, code := range s.codes {
		bits[code/32] |= 1 << (code % 32)
	}
	for i, weight := range s.weights {
		s.marks.weights[s.codes[i]] = weight
	}
}

// unmark must come before any change to the list.
func (s *set) unmark() {
	if !s.marked {
		return
	}
	s.marked = false
	if s.marks.bits != nil {
		erase(s.marks.bits, s.codes, 5)
	} else {
		erase(s.marks.weights, s.codes, 0)
	}
}

func erase[T uint32 | int64](dense []T, codes []uint32, shift uint) {
	if len(codes) > len(dense)/8 {
		clear(dense)
		return
	}
	for _, code := range codes {
		dense[code>>(shift&31)] = 0
	}
}
