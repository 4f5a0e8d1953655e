package aggregate

import (
	"math/bits"

	"github.com/trigon/trigon/vec"
)

// intSum is an exact sum of integers, each times a weight if there is a second argument.
// The sum is its 64-bit hot part plus its 128-bit cold part, which takes what would
// overflow. Unless it is split, every value goes to the cold part.
type intSum struct {
	memory *memory
	split  bool
	size   int
	hot    array[int64]
	cold   array[vec.Int128]

	narrowed, weights, products []int64
}

func (s *intSum) grow(n int) error {
	s.size = n
	if !s.split {
		return s.cold.grow(s.memory, n)
	}
	if err := s.hot.grow(s.memory, n); err != nil {
		return err
	}
	return s.cold.follow(s.memory, n)
}

func (s *intSum) reset(n int) { s.hot.zero(n); s.cold.zero(n) }
func (s *intSum) free()       { s.hot.free(); s.cold.free() }

func (s *intSum) update(groups []uint32, n int, args []vec.Vector) error {
	values, sel := args[0].I64, args[0].Sel
	if args[0].Type.Layout() == vec.LayoutInt128 {
		s.narrowed = vec.Resize(s.narrowed, n)
		if !narrow(s.narrowed, &args[0]) {
			return s.updateWide(groups, n, args)
		}
		values, sel = s.narrowed, nil
	}
	if len(args) > 1 {
		s.products = vec.Resize(s.products, n)
		if !multiply(s.products, flatten(&s.narrowed, values, sel, n), flatten(&s.weights, args[1].I64, args[1].Sel, n)) {
			return s.updateWide(groups, n, args)
		}
		values, sel = s.products, nil
	}
	switch {
	case groups == nil && sel == nil:
		return s.add(0, total(values[:n]))
	case groups == nil:
		return s.add(0, totalAt(values, sel[:n]))
	case !s.split:
		return s.updateCold(groups, flatten(&s.narrowed, values, sel, n))
	}
	if striped(s.size, n) {
		var sums stripes[int64]
		if addStriped(&sums, groups, values, (&vec.Vector{Sel: sel}).Positions(n)) {
			return s.addStripes(&sums)
		}
	}
	return s.updateHot(groups, values, sel)
}

func (s *intSum) addStripes(sums *stripes[int64]) error {
	for g := range s.size {
		if err := s.add(uint32(g), vec.Int128From(sums.sum(g))); err != nil {
			return err
		}
	}
	return nil
}

func (s *intSum) updateHot(groups []uint32, values []int64, sel []uint32) error {
	n := len(groups)
	prefetch(s.hot.at, groups)
	for done := 0; ; done++ {
		at := 0
		if sel == nil {
			done += addEach(s.hot.at, groups[done:], values[done:])
			at = done
		} else if done += addEachAt(s.hot.at, groups[done:], values, sel[done:]); done < n {
			at = int(sel[done])
		}
		if done == n {
			return nil
		}
		if err := s.overflow(groups[done], values[at]); err != nil {
			return err
		}
	}
}

// flatten returns the n selected values, gathered in scratch if need be.
func flatten[T any](scratch *[]T, values []T, sel []uint32, n int) []T {
	if sel == nil {
		return values[:n]
	}
	*scratch = vec.Gather((*scratch)[:0], values, sel[:n])
	return *scratch
}

// narrow reports whether all of v's rows fit in 64 bits, and then has them in out.
//
//go:noinline
func narrow(out []int64, v *vec.Vector) bool {
	var lost int64
	wide := v.I128
	for i, at := range v.Positions(len(out)) {
		value := wide[at]
		out[i] = int64(value.Lo)
		lost |= value.Hi ^ int64(value.Lo)>>63
	}
	return lost == 0
}

// multiply reports whether the products surely fit in 64 bits, and then has them in out.
func multiply(out, a, b []int64) bool {
	var bitsA, bitsB int64
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		x, y := a[i], b[i]
		out[i] = x * y
		bitsA |= x
		bitsB |= y
	}
	return magnitude(a, bitsA)+magnitude(b, bitsB) < 63
}

// magnitude returns a k for which no value is beyond ±2^k, given the OR of the values.
func magnitude(values []int64, union int64) int {
	if union < 0 {
		union = 0
		for _, v := range values {
			union |= v ^ v>>63
		}
	}
	return bits.Len64(uint64(union))
}

// total sums a chunk: the wrapped sum and the sum of the upper halves together give all bits.
func total(values []int64) vec.Int128 {
	var wrapped, upper int64
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0], values[1], values[2], values[3]
		wrapped += a + b + c + d
		upper += a>>32 + b>>32 + c>>32 + d>>32
	}
	for _, v := range values {
		wrapped += v
		upper += v >> 32
	}
	return unwrap(wrapped, upper)
}

func totalAt(values []int64, sel []uint32) vec.Int128 {
	var wrapped, upper int64
	for _, at := range sel {
		v := values[at]
		wrapped += v
		upper += v >> 32
	}
	return unwrap(wrapped, upper)
}

func unwrap(wrapped, upper int64) vec.Int128 {
	sum, _ := vec.Int128{Lo: uint64(upper << 32), Hi: upper >> 32}.Add(vec.Int128From(wrapped - upper<<32))
	return sum
}

// addEach stops at the first row that would overflow its sum, and returns the rows done.
//
//go:noinline
func addEach(sums []int64, groups []uint32, values []int64) int {
	values = values[:len(groups)]
	for i, g := range groups {
		old, v := sums[g], values[i]
		sum := old + v
		if (old^sum)&(v^sum) < 0 {
			return i
		}
		sums[g] = sum
	}
	return len(groups)
}

//go:noinline
func addEachAt(sums []int64, groups []uint32, values []int64, sel []uint32) int {
	sel = sel[:len(groups)]
	for i, g := range groups {
		old, v := sums[g], values[sel[i]]
		sum := old + v
		if (old^sum)&(v^sum) < 0 {
			return i
		}
		sums[g] = sum
	}
	return len(groups)
}

// overflow moves a hot sum to the cold part, and restarts it at v.
func (s *intSum) overflow(group uint32, v int64) error {
	old := s.hot.at[group]
	s.hot.at[group] = v
	return s.addCold(group, vec.Int128From(old))
}

func (s *intSum) updateCold(groups []uint32, values []int64) error {
	sums := s.cold.at
	prefetch(sums, groups)
	for i, g := range groups {
		sum, fits := sums[g].Add(vec.Int128From(values[i]))
		if !fits {
			return errSumOverflow
		}
		sums[g] = sum
	}
	return nil
}

func (s *intSum) updateWide(groups []uint32, n int, args []vec.Vector) error {
	for i, g := range orZero(groups, n) {
		var value vec.Int128
		if at := args[0].Position(i); args[0].Type.Layout() == vec.LayoutInt128 {
			value = args[0].I128[at]
		} else {
			value = vec.Int128From(args[0].I64[at])
		}
		if len(args) > 1 {
			var fits bool
			if value, fits = value.Mul(vec.Int128From(args[1].I64[args[1].Position(i)])); !fits {
				return errSumOverflow
			}
		}
		if err := s.add(g, value); err != nil {
			return err
		}
	}
	return nil
}

func (s *intSum) add(group uint32, value vec.Int128) error {
	if v, fits := value.Int64(); fits && s.split {
		old := s.hot.at[group]
		if sum := old + v; (old^sum)&(v^sum) >= 0 {
			s.hot.at[group] = sum
			return nil
		}
	}
	return s.addCold(group, value)
}

func (s *intSum) addCold(group uint32, value vec.Int128) error {
	if err := s.cold.grow(s.memory, s.size); err != nil {
		return err
	}
	sum, fits := s.cold.at[group].Add(value)
	if !fits {
		return errSumOverflow
	}
	s.cold.at[group] = sum
	return nil
}

func (s *intSum) export(groups []uint32, into *vec.Buffer) error {
	if !s.split {
		into.Reset(vec.HugeInt, 0)
		into.I128 = vec.Gather(into.I128, s.cold.at, groups)
		return nil
	}
	into.Reset(vec.HugeInt, len(groups))
	out, hot := into.I128[:len(groups)], s.hot.at
	for i, g := range groups {
		out[i] = vec.Int128From(hot[g])
	}
	if cold := s.cold.at; cold != nil {
		for i, g := range groups {
			var fits bool
			if out[i], fits = out[i].Add(cold[g]); !fits {
				return errSumOverflow
			}
		}
	}
	return nil
}

func (s *intSum) combine(groups []uint32, exported *vec.Vector) error {
	return s.update(groups, len(groups), []vec.Vector{*exported})
}
