// Package spool materializes rows: join builds, spilled partitions, common table
// expressions and the inputs of intersections.
//
// Rows lie in buffermgr pages that hold no pointers, so a page spills as it is. A page is a
// series of segments, each made from one chunk:
//
//	segment   rows, size, heap offset | a header per column | values and NULL flags | heap
//	header    base, offset of the values, their width, whether NULL flags follow
//
// Integers are stored as their distance from the segment's minimum in 0, 1, 2, 4 or 8 bytes.
// A string column stores lengths in the same way. The bytes of strings lie in the heap row by
// row, so that a join reaches all the strings of a row with one cache miss.
//
// The package is part of the engine and is not offered as API.
package spool

import (
	"math/bits"
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// Spool is an immutable series of rows, numbered from 0. Its pages are unpinned between reads.
type Spool struct {
	types   []vec.Type
	domains []vec.Domain
	runs    []run
	rows    int
	bytes   int64
	pinned  int64
	// offsetBits hold any offset in a page; an Address has the run's number above them.
	offsetBits uint
}

// page is a block of segments.
type page struct {
	block    *buffermgr.Block
	priority buffermgr.Priority
}

// run is consecutive segments of one page, and the morsel of a scan.
// In a spool that is not ordered it is the whole page.
type run struct {
	page     *page
	from, to int
	rows     int
	first    int   // the number of its first row
	sequence int64 // of the morsel that wrote it
}

func newSpool(types []vec.Type) *Spool {
	return &Spool{types: types, domains: slices.Repeat([]vec.Domain{vec.EmptyDomain()}, len(types))}
}

// Collect runs source into a spool, which keeps the rows' order if ordered is set.
func Collect(q *pipeline.Query, account *buffermgr.Account, source pipeline.Source, types []vec.Type, ordered bool) (*Spool, error) {
	writer := NewWriter(q, account, types, ordered)
	err := source.Run(q, writer)
	s := writer.Finish()
	if err != nil {
		s.Free()
		return nil, err
	}
	return s, nil
}

// Concat returns the rows of one or more spools of the same types. It shares their pages.
func Concat(spools ...*Spool) *Spool {
	s := newSpool(spools[0].types)
	for _, part := range spools {
		for i, d := range part.domains {
			s.domains[i] = s.domains[i].Union(d)
		}
		s.add(part.runs)
	}
	return s
}

func (s *Spool) add(runs []run) {
	for _, r := range runs {
		r.first = s.rows
		s.runs = append(s.runs, r)
		s.rows += r.rows
		s.bytes += int64(r.to - r.from)
		if r.from == 0 {
			s.pinned += int64(r.page.block.Size())
		}
		s.offsetBits = max(s.offsetBits, uint(bits.Len(uint(r.to))))
	}
}

// Slice returns some morsels of a spool that is not ordered, and shares their pages.
func (s *Spool) Slice(from, to int) *Spool {
	part := &Spool{types: s.types, domains: s.domains}
	part.add(s.runs[from:to])
	return part
}

// Types returns the columns' types.
func (s *Spool) Types() []vec.Type { return s.types }

// Rows returns the number of rows.
func (s *Spool) Rows() int { return s.rows }

// Bytes returns the space that the rows take.
func (s *Spool) Bytes() int64 { return s.bytes }

// PinnedBytes returns the size of the pages, which is what Pin takes.
func (s *Spool) PinnedBytes() int64 { return s.pinned }

// Bounds returns the least and greatest value of a column with the Int64 layout, or length of
// a string column, and for any column whether it has a NULL.
func (s *Spool) Bounds(column int) vec.Domain { return s.domains[column] }

// Free gives the pages back, those shared with other spools too. It may be called again.
func (s *Spool) Free() {
	for _, r := range s.runs {
		r.page.block.Free()
	}
}
