package graph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
)

// stations picks the elements of a path that must differ from each other.
type stations uint8

const (
	everyEdge   stations = iota
	everyVertex          // the first, and the one after each edge
	afterEdges           // every vertex but the first
	beforeEdges          // every vertex but the last
)

func (s stations) kind() kind {
	if s == everyEdge {
		return edgeKind
	}
	return vertexKind
}

// station is an element of a path. One inside a choice is NULL in the branches that are shorter.
type station struct {
	identity
	optional bool
	hop      *hop // of an edge outside any choice
}

// restrict writes a mode as conditions on the joins of a path, which are in block b.
func (t *trace) restrict(at ast.Node, b *block, mode ast.PathMode) {
	switch mode {
	case ast.Trail:
		t.requireDifferent(at, b, everyEdge)
	case ast.Acyclic:
		t.requireDifferent(at, b, everyVertex)
	case ast.Simple:
		t.requireDifferent(at, b, afterEdges)
		t.requireDifferent(at, b, beforeEdges)
	}
}

// requireDifferent compares each pair of stations in the innermost block that has both.
func (t *trace) requireDifferent(at ast.Node, b *block, which stations) {
	for _, l := range t.links {
		if c, ok := l.(*choice); ok {
			c.reach = nil // it follows every walk
			for _, inner := range c.branches {
				inner.trace.requireDifferent(at, inner.block, which)
			}
		}
	}
	if len(t.links) == 1 {
		if _, ok := t.links[0].(*choice); ok || which != everyVertex {
			return
		}
	}
	var earlier []station
	neighbours := b.neighbours()
	if which == everyVertex {
		earlier, which = []station{{identity: t.first.resolved().id}}, afterEdges
	}
	for _, l := range t.links {
		own := stationsOf(l, which)
		b.comparisons += len(own) * len(earlier)
		query.CheckLimit(at, b.comparisons, maxComparisons, "pairs of elements to compare for its path modes")
		for _, x := range own {
			for _, y := range earlier {
				if x.hop == nil || y.hop == nil || !neighbours.keepApart(x.hop, y.hop) {
					b.require(x.apartFrom(at, y))
				}
			}
		}
		earlier = append(earlier, own...)
	}
}

func (s station) apartFrom(at ast.Node, other station) *expr.Expr {
	differs := s.differentFrom(at, other.identity)
	if !s.optional && !other.optional {
		return differs
	}
	return expr.Predicate(expr.OpDistinct, differs, query.Any())
}

// neighbours holds a hop for each pair of a block's vertices that one joins, in both orders.
type neighbours map[[2]*element]*hop

func (b *block) neighbours() neighbours {
	n := neighbours{}
	for _, l := range b.links {
		if h, ok := l.(*hop); ok {
			from, to := h.ends()
			n[[2]*element{from, to}], n[[2]*element{to, from}] = h, h
		}
	}
	return n
}

// keepApart reports whether two hops can only match one edge if some hop matches a loop, and there is none.
// Their rows then need no comparing, which would keep the pattern from being counted by chains.
func (n neighbours) keepApart(x, y *hop) bool {
	differ := func(u, v *element) bool {
		h := n[[2]*element{u, v}]
		return h != nil && !slices.ContainsFunc(h.edge.tables, func(t *table) bool { return t.mayHaveLoops(h.edge.at) })
	}
	for _, a := range x.orientations() {
		for _, b := range y.orientations() {
			if !differ(a[0], b[0]) && !differ(a[1], b[1]) {
				return false
			}
		}
	}
	return true
}

// orientations returns the vertices that may be the source and the destination of h's edge.
func (h *hop) orientations() [][2]*element {
	from, to := h.ends()
	switch h.direction {
	case ast.Either:
		return [][2]*element{{from, to}, {to, from}}
	case ast.Backward:
		return [][2]*element{{to, from}}
	}
	return [][2]*element{{from, to}}
}

func stationsOf(l link, which stations) []station {
	c, ok := l.(*choice)
	if !ok {
		h := l.(*hop)
		e := [...]*element{everyEdge: h.edge, afterEdges: h.to, beforeEdges: h.from}[which]
		s := station{identity: e.resolved().identity()}
		if which == everyEdge {
			s.hop = h
		}
		return []station{s}
	}
	inner, most := make([][]station, len(c.branches)), 0
	for i, b := range c.branches {
		for _, l := range b.trace.links {
			inner[i] = append(inner[i], stationsOf(l, which)...)
		}
		most = max(most, len(inner[i]))
	}
	result := make([]station, most)
	for n := range result {
		result[n] = station{optional: true, identity: c.union.exportIdentity("station", which.kind(), func(i int) identity {
			if n < len(inner[i]) {
				return inner[i][n].identity
			}
			return identity{}
		})}
	}
	return result
}
