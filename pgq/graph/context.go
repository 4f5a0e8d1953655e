package graph

import (
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
)

// A piece may name a single variable that it does not declare. It then reads a copy: an element that
// ranges over all that the variable could be. The search depends on the copy as a lateral subquery
// does on its outer rows, and the variable is required to be the same element.

// seed is a block that ranges over the candidates for an element of another.
type seed struct {
	*block
	of, element *element // of is nil if only the element's labels are known
	variable    *variable
}

// newSeed returns the open block of any vertex of v's tables.
func (m *match) newSeed(v *element) *seed {
	s := &seed{block: &block{match: m}, of: v}
	s.element = s.newVertex(v.at)
	s.element.name, s.element.tables = v.name, v.tables
	s.open()
	return s
}

// plan adds the filters that read the original alone. It is called once filters are bound.
func (s *seed) plan() relational.Node {
	for _, f := range s.filters {
		if f.only == nil || f.only != s.of {
			continue
		}
		s.bindFilter(f.movedTo(s.block, s.element))
	}
	return s.block.plan()
}

// openContext lets the pieces see the variables of the whole pattern.
func (l *search) openContext() {
	for _, v := range l.root.variables {
		proxy := &variable{name: v.name, kind: v.kind, labelled: v.labelled, repeat: v.repeat}
		proxy.via = func(f func(*variable) *expr.Expr) *expr.Expr { return f(l.copyOf(v)) }
		l.context.variables = append(l.context.variables, proxy)
	}
}

// copyOf returns the variable that stands for v inside the search.
func (l *search) copyOf(v *variable) *variable {
	name := v.name.Name
	for _, known := range l.copies {
		if strings.EqualFold(known.variable.name.Name, name) {
			return known.variable
		}
	}
	if v.kind == pathKind || v.repeat != nil || v.conditional {
		query.Refuse(l.at, "a condition inside this path cannot read %q, which is not one element in every match; move it after the pattern", name)
	}
	described := l.beforeSelection(v)
	s := l.candidates(described)
	s.variable = &variable{name: v.name, kind: v.kind, labelled: described.labelled, element: s.element}
	l.copies = append(l.copies, s)
	l.tie(v, s.element.identity())
	return s.variable
}

// innerVariable returns the variable between the ends that has v's name, or nil.
func (l *search) innerVariable(v *variable) *pieceVariable {
	for _, inner := range l.inner {
		if strings.EqualFold(inner.name.Name, v.name.Name) {
			return inner
		}
	}
	return nil
}

// beforeSelection returns v with only what this path says of it, if the selector chooses among its values.
// The labels and conditions that it has elsewhere apply to the chosen paths.
func (l *search) beforeSelection(v *variable) *variable {
	inner := l.innerVariable(v)
	if inner == nil || l.pattern.Selector.Count == 0 || query.IndexOf(slices.Concat(l.endNames[:]...), v.name.Name) >= 0 {
		return v
	}
	own := &variable{name: v.name, kind: v.kind}
	for _, held := range inner.holders {
		own.allow(l.graph, held.labelled)
	}
	return own
}

func (l *search) candidates(v *variable) *seed {
	if v.kind == vertexKind && v.element != nil {
		return l.newSeed(v.element.resolved())
	}
	b := l.newBranch(v.name, l.context)
	s := &seed{block: b.block, element: b.trace.first}
	if b.block.parent = nil; v.kind == edgeKind {
		l.compile(&ast.EdgePattern{At: v.name.At, Direction: ast.Forward}, b.scope, b.trace)
		s.element = b.trace.links[0].(*hop).edge
	}
	s.element.restrict(v.labelled.has)
	for s.narrow() {
	}
	s.open()
	return s
}

// tie requires v to be its copy: within the search if v is a part of it, so that the selector comes after.
func (l *search) tie(v *variable, copied identity) {
	same := func(b *block, own *variable) {
		b.require(l.graph.identityOf(v.kind, own.bound, ownIdentity).sameAs(v.name, l.graph.completed(v.kind, copied))...)
	}
	atEnd := false
	for side, names := range l.endNames {
		if query.IndexOf(names, v.name.Name) >= 0 {
			atEnd = true
			same(l.seeds[side].block, &variable{element: l.seeds[side].element})
		}
	}
	inner := l.innerVariable(v)
	if inner == nil {
		if !atEnd {
			same(l.root.block, v)
		}
		return
	}
	for _, p := range l.pieces {
		if own := inner.holders[p]; own != nil {
			same(p.block, own)
		}
	}
	// The search chooses for each copy, and the best of those are still to be chosen.
	l.reselect = l.reselect || !atEnd && l.pattern.Selector.Count > 0
}

// completed returns id with every slot, each of its own type.
func (g *graph) completed(k kind, id identity) identity {
	return g.identityOf(k, (&variable{}).bound, func(*variable) identity { return id })
}
