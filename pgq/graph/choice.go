package graph

import (
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// choice is the link that is any one of several patterns: the options of an alternation, or the
// numbers of repeats that a quantifier allows.
type choice struct {
	span
	*match
	at       ast.Node
	branches []*branch
	union    union
	// distinct says that a path that several branches match, with the same variables, counts once.
	distinct bool
	path     []*expr.Expr // what tells such matches apart
	// cheapestFirst says which of them is kept, if they have costs.
	cheapestFirst []expr.Order
	reach         *reach // or nil
}

// branch is a pattern compiled into a block of its own.
type branch struct {
	*scope
	trace *trace
	costs []*expr.Expr
}

// newBranch returns an empty path in a new block. Its conditions see the names of s.
func (m *match) newBranch(at ast.Node, s *scope) *branch {
	b := &block{match: m, parent: s.block}
	return &branch{scope: s.nested(b), trace: startTrace(b.newVertex(at))}
}

// addChoice extends t by a choice, of which fill compiles each branch.
func (m *match) addChoice(at ast.Node, s *scope, t *trace, branches int, fill func(i int, b *branch)) *choice {
	c := &choice{span: span{t.last, s.block.newVertex(at)}, match: m, at: at, union: union{graph: m.graph, at: at, branches: branches}}
	for i := range branches {
		b := m.newBranch(at, s)
		b.block.lift = func(inner condition) condition { return c.lift(i, inner) }
		if s.block.costs != nil {
			b.block.costs = &b.costs
		}
		fill(i, b)
		c.branches = append(c.branches, b)
	}
	t.extend(s.block, c)
	c.passCostsTo(s.block.costs)
	c.exportVariables(s)
	return c
}

// exportVariables declares in s the variables of the branches.
func (c *choice) exportVariables(s *scope) {
	var exported []*variable
	for _, b := range c.branches {
		for _, inner := range b.variables {
			at := slices.IndexFunc(exported, func(v *variable) bool { return strings.EqualFold(v.name.Name, inner.name.Name) })
			if at < 0 {
				exported = append(exported, c.exportVariable(inner))
				continue
			}
			v := exported[at]
			if v.kind != inner.kind || (v.repeat == nil) != (inner.repeat == nil) {
				query.Fail(inner.name, "%q is %s here, but %s in another alternative", inner.name.Name, inner, v)
			}
			v.allow(c.graph, inner.labelled)
			v.conditional = v.conditional || inner.conditional
		}
	}
	for _, v := range exported {
		s.declare(v)
	}
}

func (c *choice) exportVariable(inner *variable) *variable {
	name := inner.name.Name
	v := &variable{name: inner.name, kind: inner.kind, labelled: inner.labelled, repeat: inner.repeat, chosen: true}
	v.conditional = inner.conditional || slices.ContainsFunc(c.branches, func(b *branch) bool { return b.own(name) == nil })
	v.via = func(f func(*variable) *expr.Expr) *expr.Expr {
		return c.union.export(name, func(i int) *expr.Expr {
			if bound := c.branches[i].own(name); bound != nil {
				return f(bound)
			}
			return nil
		})
	}
	return v
}

func (c *choice) narrow() bool {
	from, to := c.ends()
	changed := false
	for _, b := range c.branches {
		first, last := b.trace.ends()
		changed = first.restrict(from.tables.has) || changed
		changed = last.restrict(to.tables.has) || changed
		changed = b.block.narrow() || changed
	}
	changed = from.restrict(func(t *table) bool {
		return slices.ContainsFunc(c.branches, func(b *branch) bool { return b.trace.first.resolved().tables.has(t) })
	}) || changed
	return to.restrict(func(t *table) bool {
		return slices.ContainsFunc(c.branches, func(b *branch) bool { return b.trace.last.resolved().tables.has(t) })
	}) || changed
}

func (c *choice) open() (from, to identity) {
	for _, b := range c.branches {
		b.block.open()
	}
	start, finish := c.ends()
	from = c.union.exportIdentity(start.displayName(), vertexKind, func(i int) identity { return c.branches[i].trace.first.resolved().id })
	to = c.union.exportIdentity(finish.displayName(), vertexKind, func(i int) identity { return c.branches[i].trace.last.resolved().id })
	if c.reach != nil {
		c.reach.open(from, to)
	}
	if c.distinct = c.distinct && c.mayOverlap(); c.distinct {
		c.path = slices.Concat(from.parts(), to.parts(), c.bindings())
	}
	return from, to
}

// mayOverlap reports whether one path could be matched twice. Chains of edges rule that out if
// they differ in length, or somewhere have no edge table in common.
func (c *choice) mayOverlap() bool {
	shareTable := func(a, b link) bool { return slices.ContainsFunc(a.(*hop).edge.tables, b.(*hop).edge.tables.has) }
	for i, b := range c.branches {
		if slices.ContainsFunc(b.trace.links, func(l link) bool { _, simple := l.(*hop); return !simple }) ||
			slices.ContainsFunc(c.branches[:i], func(a *branch) bool { return slices.EqualFunc(a.trace.links, b.trace.links, shareTable) }) {
			return true
		}
	}
	return false
}

// bindings returns values that are equal for two matches of one path with the same variables.
func (c *choice) bindings() []*expr.Expr {
	values := []*expr.Expr{c.union.export("edges", func(i int) *expr.Expr {
		return orEmpty(c.at, c.branches[i].trace.list(edgeKind, (*element).text))
	})}
	var seen []string
	namesEdges := false
	for _, b := range c.branches {
		for _, inner := range b.variables {
			if inner.kind == vertexKind && query.IndexOf(seen, inner.name.Name) < 0 {
				seen = append(seen, inner.name.Name)
				values = append(values, c.exportVariable(inner).list((*element).text))
			}
			namesEdges = namesEdges || inner.kind == edgeKind
		}
	}
	if namesEdges {
		values = append(values, orEmpty(c.at, c.list(edgeKind, (*element).variableName)))
	}
	return values
}

func (c *choice) length() *expr.Expr {
	return c.union.export("length", func(i int) *expr.Expr { return c.branches[i].trace.length() })
}

func (c *choice) list(k kind, f func(*element) *expr.Expr) *expr.Expr {
	return c.union.export(k.String()+" list", func(i int) *expr.Expr { return c.branches[i].trace.list(k, f) })
}

// lift restates a condition of branch i over the union, where it holds for the other branches.
func (c *choice) lift(i int, inner condition) condition {
	if c.distinct {
		query.Refuse(c.at, "a condition inside | cannot read a variable from outside it; use |+|, or move the condition out")
	}
	only := func(e *expr.Expr) *expr.Expr {
		return c.union.export(e.Name, func(j int) *expr.Expr {
			if j == i {
				return e
			}
			return nil
		})
	}
	export := func(e *expr.Expr) *expr.Expr {
		return e.Rewrite(func(e *expr.Expr) *expr.Expr {
			if e.Op == expr.OpColumn && c.owners[e.Column] == c.branches[i].block {
				outer := only(e)
				c.claim(c.branches[i].block.parent, outer)
				return outer
			}
			return e
		})
	}
	elsewhere := c.union.export("elsewhere", func(j int) *expr.Expr { return expr.Const(vec.BooleanOf(j != i)) })
	c.claim(c.branches[i].block.parent, elsewhere)
	return condition{inner.steps.Replace(export), query.Any(elsewhere, export(inner.test))}
}

func (c *choice) plan() relational.Node {
	plan := c.union.plan(func(i int) relational.Node { return c.branches[i].block.plan() })
	if c.reach != nil {
		plan.(*relational.Union).AsSet = c.reach.plan(c.union.columns)
	}
	if c.distinct {
		return c.graph.FirstOfEach(plan, c.path, c.cheapestFirst)
	}
	return plan
}
