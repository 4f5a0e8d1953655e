package vec

// Chunk is a batch of up to ChunkCapacity rows; it may have rows and no columns.
// A chunk, its slices and the bytes of its strings belong to its producer: a
// consumer changes none of them, and copies what it keeps past the call.
type Chunk struct {
	Len  int
	Cols []Vector
}

// Vectors returns the given columns, reusing into.
func (c *Chunk) Vectors(into []*Vector, columns []int) []*Vector {
	into = into[:0]
	for _, column := range columns {
		into = append(into, &c.Cols[column])
	}
	return into
}

// Selector picks rows of chunks without copying their columns. The zero value
// is ready; a result is valid until the next call.
type Selector struct {
	out      Chunk
	groups   []*uint32  // the distinct input selections, by first element
	composed [][]uint32 // the output selection of each
}

// Select returns the given rows of in. The caller may append columns to the result.
func (s *Selector) Select(in *Chunk, rows []uint32) *Chunk {
	s.out.Len, s.out.Cols = len(rows), append(s.out.Cols[:0], in.Cols...)
	s.groups = s.groups[:0]
	for i := range s.out.Cols {
		switch col := &s.out.Cols[i]; {
		case len(col.Sel) == 0:
			col.Sel = rows
		case !col.IsConstant():
			col.Sel = s.compose(col.Sel, rows)
		}
	}
	return &s.out
}

// Groups returns how many selections the last call composed.
func (s *Selector) Groups() int { return len(s.groups) }

func (s *Selector) compose(sel, rows []uint32) []uint32 {
	for group, first := range s.groups {
		if first == &sel[0] {
			return s.composed[group]
		}
	}
	group := len(s.groups)
	s.groups = append(s.groups, &sel[0])
	if group == len(s.composed) {
		s.composed = append(s.composed, nil)
	}
	s.composed[group] = Gather(s.composed[group][:0], sel, rows)
	return s.composed[group]
}

// Gather appends src[i] to dst for each i in sel.
func Gather[T any](dst, src []T, sel []uint32) []T {
	at := len(dst)
	dst = Resize(dst, at+len(sel))
	out := dst[at:][:len(sel)]
	for i, from := range sel {
		out[i] = src[from]
	}
	return dst
}

// Resize returns s with length n, keeping its elements; added ones hold anything.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	grown := make([]T, n, max(n, 2*cap(s)))
	copy(grown, s)
	return grown
}
