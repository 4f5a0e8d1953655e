package parquet

import (
	"github.com/parquet-go/parquet-go/format"

	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/vec"
)

// statsOf returns what a column chunk's statistics truly say.
func statsOf(l *leaf, s *statistics) (stats scan.Stats) {
	if len(l.lists) > 0 {
		return stats
	}
	stats.NoNulls, stats.Distinct = l.defined == 0 || s.Nulls.Valid && s.Nulls.V == 0, float64(s.Distinct)
	var least, most []byte
	if l.inTypeOrder {
		least, most = s.Min, s.Max
	}
	if least == nil && most == nil && l.signed {
		least, most = s.SignedMin, s.SignedMax
	}
	if !l.ordered || least == nil || len(most) == 0 {
		return stats
	}
	low, lowOK := l.bound(least)
	high, highOK := l.bound(most)
	if lowOK && highOK && low.Compare(high) <= 0 {
		stats.Bounded, stats.Min, stats.Max = true, low, high
	}
	return stats
}

func (e *element) bound(raw []byte) (vec.Value, bool) {
	if e.physical == format.ByteArray {
		return vec.VarcharOf(string(raw)), true
	}
	if e.fixed == nil || len(raw) != e.width {
		return vec.Value{}, false
	}
	var out vec.Buffer
	out.Reset(e.scalar, 1)
	e.fixed(&out, raw)
	return out.Value(0), true
}

// Stats implements scan.Relation.
func (t *Table) Stats(field int) scan.Stats {
	var all scan.Stats
	var distinctIn int64 // the rows of the group with the most distinct values
	for i, g := range t.groups {
		stats := g.stats(field)
		if i == 0 {
			all, distinctIn = stats, g.Rows
			continue
		}
		all.NoNulls = all.NoNulls && stats.NoNulls
		if all.Bounded = all.Bounded && stats.Bounded; all.Bounded {
			if stats.Min.Compare(all.Min) < 0 {
				all.Min = stats.Min
			}
			if stats.Max.Compare(all.Max) > 0 {
				all.Max = stats.Max
			}
		}
		if stats.Distinct > all.Distinct {
			all.Distinct, distinctIn = stats.Distinct, g.Rows
		}
	}
	// One group's count speaks for the table only where its values repeat so often that it has seen most.
	const repeats = 20
	if len(t.groups) > 1 && all.Distinct*repeats > float64(distinctIn) {
		all.Distinct = 0
	}
	return all
}
