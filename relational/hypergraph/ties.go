package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
)

// tie is what joins two parts that share no variable, from the worst to the best.
type tie uint8

const (
	untied tie = iota
	tiedByCondition
	tiedByEquality // of floats, or of expressions over several inputs
)

func (g *graph) tie(a, b *part) (best tie) {
	for _, c := range slices.Concat(g.conditions, g.risky) {
		reads := g.reads(c)
		if g.hasAll(a, reads) || g.hasAll(b, reads) || slices.ContainsFunc(reads, func(v variable) bool { return !g.has(a, v) && !g.has(b, v) }) {
			continue
		}
		if isEquality(c) {
			return tiedByEquality
		}
		best = tiedByCondition
	}
	return best
}

func isEquality(c *expr.Expr) bool { return c.Op == expr.OpEq || c.Op == expr.OpNotDistinct }

// wouldCross reports whether joining g would make a cross product that plain joins avoid. A condition
// that can fail waits until all else is joined, so it can be the key of the last join only.
func (g *graph) wouldCross() bool {
	if !slices.ContainsFunc(g.risky, isEquality) {
		return false
	}
	islands := g.islands()
	return (len(islands) > 2 || len(islands) == 2 && len(g.attachments) > 0) && slices.ContainsFunc(g.risky, func(c *expr.Expr) bool {
		return isEquality(c) && !slices.ContainsFunc(islands, func(island *part) bool { return g.hasAll(island, g.reads(c)) })
	})
}

// islands returns, for each set of parts that variables connect, a part with all their columns.
func (g *graph) islands() (islands []*part) {
	for _, p := range g.parts {
		joined := &part{columns: slices.Clone(p.columns)}
		islands = slices.DeleteFunc(islands, func(island *part) bool {
			touches := len(g.shared(p, island)) > 0
			if touches {
				joined.columns = append(joined.columns, island.columns...)
			}
			return touches
		})
		islands = append(islands, joined)
	}
	return islands
}
