package wcoj

// piece is the rows of one root code in a morsel.
type piece struct {
	key      uint32
	from, to int
}

// morsel finds the matches that use rows from to to of the divided table.
func (s *searcher) morsel(from, to int) error {
	root, total := s.root, int64(0)
	s.sets[s.divided].unmark() // before its rows are overwritten
	rows := s.cut(from, to)
	for _, p := range s.pieces {
		weight := int64(1)
		if unary := s.unary[root.variable]; unary != nil {
			weight = unary.weight(p.key)
		}
		if weight == 0 || s.err != nil || !s.bindRoot(p, &rows) {
			continue
		}
		if weight = s.beneath(root, weight, 1); root.emits && weight != 0 {
			s.emit(root.variable, []uint32{p.key}, []int64{weight})
		} else if root.spine == nil {
			total = s.check.plus(total, weight)
		}
	}
	if s.err == nil {
		s.err = s.check.err()
	}
	if s.err != nil {
		return s.err
	}
	return s.out.endMorsel(total)
}

// cut sets the morsel's pieces and returns the rows that they index. These lie side by
// side, so a kernel that looks past the end of one piece prefetches for the next.
func (s *searcher) cut(from, to int) list {
	table := s.tables[s.divided]
	rows, starts := list{table.targets, table.weights}, table.starts
	s.pieces = s.pieces[:0]
	for key := table.keyAt(from); int(starts[key]) < to; key++ {
		if starts[key] < starts[key+1] {
			s.pieces = append(s.pieces, piece{key, max(from, int(starts[key])), min(to, int(starts[key+1]))})
		}
	}
	if s.half == nil {
		return rows
	}
	marked, scanned := s.byName[s.half.first], s.byName[s.half.second].starts
	kept, lengths, n := s.pieces[:0], s.lengths[:to-from], 0
	for i, code := range rows.codes[from:to] {
		lengths[i] = scanned[code+1] - scanned[code] - 1 // an empty chain wraps around, and is dropped
	}
	for _, p := range s.pieces {
		limit, first := marked.length(p.key), n
		if !s.half.ties && limit > 0 {
			limit--
		}
		if rows.weights != nil {
			keepBelow(s.halved.weights[:cap(s.halved.weights)], n, rows.weights[p.from:p.to], lengths[p.from-from:], limit)
		}
		if n = keepBelow(s.halved.codes[:cap(s.halved.codes)], n, rows.codes[p.from:p.to], lengths[p.from-from:], limit); n > first {
			kept = append(kept, piece{p.key, first, n})
		}
	}
	s.pieces = kept
	return s.halved
}

// keepBelow appends to the first n of kept the values whose length is below limit.
//
//go:noinline
func keepBelow[T any](kept []T, n int, values []T, lengths []uint32, limit uint32) int {
	lengths = lengths[:len(values)]
	for i, value := range values {
		kept[n] = value
		n += int((uint64(lengths[i]) - uint64(limit)) >> 63)
	}
	return n
}

// bindRoot keeps the other sets of a hub, and their marks, from one morsel to the next.
func (s *searcher) bindRoot(p piece, rows *list) bool {
	key := p.key
	if s.bound[s.root.variable] != key {
		s.bound[s.root.variable], s.rootSteps = key, 0
	}
	for n, i := range s.root.steps {
		switch set := &s.sets[i]; {
		case i == s.divided:
			set.unmark()
			set.codes, set.weights = rows.between(p.from, p.to)
		case n >= s.rootSteps || s.plan.sets[i].divided:
			s.compute(i, key)
		}
		if s.rootSteps = max(s.rootSteps, n+1); len(s.sets[i].codes) == 0 {
			return false
		}
	}
	return true
}
