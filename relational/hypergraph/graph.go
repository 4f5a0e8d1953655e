package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/relational"
)

// variable is a class of columns that are equal in every match, named by one of them.
// A column that is equated with none is a variable too.
type variable = expr.ColumnID

// graph is a region as a hypergraph. Its parts are joined into fewer until one is left.
type graph struct {
	*rewriter
	leaders map[expr.ColumnID]variable
	parts   []*part
	inner   relational.ColumnSet // the columns of the inner parts at the start

	// What has yet to be applied. Conditions that can fail wait until all else is.
	conditions, risky []*expr.Expr
	attachments       []attachment

	outputs  []*expr.Expr // read above, apart from measures
	weighing *weighing    // nil if the rows are listed
	gained   bool         // something was folded or intersected
}

// part is a hyperedge: a plan, each row of which stands for the product of its factors.
type part struct {
	node    relational.Node
	columns []expr.Column // one for each of its variables
	factors []*expr.Expr
	states  map[*measure]state

	isSet       bool // equal rows count once, and node does not yet see to that
	isRewritten bool // the joins within node are
	blind       bool // its estimates rest on no statistics
}

func (g *graph) variable(id expr.ColumnID) variable {
	for {
		leader, ok := g.leaders[id]
		if !ok {
			return id
		}
		id = leader
	}
}

func (g *graph) equate(a, b expr.Column) {
	if x, y := g.variable(a.ID), g.variable(b.ID); x != y {
		g.leaders[max(x, y)] = min(x, y)
	}
}

// column returns p's column of a variable.
func (g *graph) column(p *part, v variable) (expr.Column, bool) {
	if at := slices.IndexFunc(p.columns, func(c expr.Column) bool { return g.variable(c.ID) == v }); at >= 0 {
		return p.columns[at], true
	}
	return expr.Column{}, false
}

func (g *graph) has(p *part, v variable) bool {
	_, ok := g.column(p, v)
	return ok
}

func (g *graph) hasAll(p *part, variables []variable) bool {
	return !slices.ContainsFunc(variables, func(v variable) bool { return !g.has(p, v) })
}

func (g *graph) variablesOf(p *part) []variable {
	variables := make([]variable, len(p.columns))
	for i, c := range p.columns {
		variables[i] = g.variable(c.ID)
	}
	return variables
}

// shared returns p's variables that any of the others has.
func (g *graph) shared(p *part, others ...*part) []variable {
	return slices.DeleteFunc(g.variablesOf(p), func(v variable) bool {
		return !slices.ContainsFunc(others, func(other *part) bool { return other != p && g.has(other, v) })
	})
}

func (g *graph) reads(exprs ...*expr.Expr) []variable {
	variables := expr.Columns(exprs...)
	for i, id := range variables {
		variables[i] = g.variable(id)
	}
	return variables
}

// bind returns e over p's columns, where p has them.
func (g *graph) bind(p *part, e *expr.Expr) *expr.Expr {
	if e == nil {
		return nil
	}
	return e.Rewrite(func(e *expr.Expr) *expr.Expr {
		if e.Op == expr.OpColumn {
			if c, ok := g.column(p, g.variable(e.Column)); ok {
				return c.Ref()
			}
		}
		return e
	})
}

// canTest reports whether c can be evaluated on p's rows. Bounds may have cleared
// it of failing for its own columns, and not for p's of the same variables.
func (g *graph) canTest(p *part, c *expr.Expr) bool {
	return g.hasAll(p, g.reads(c)) && !g.est.CanFail(g.bind(p, c), p.node)
}

func (g *graph) bindAll(p *part, exprs []*expr.Expr) []*expr.Expr {
	bound := make([]*expr.Expr, len(exprs))
	for i, e := range exprs {
		bound[i] = g.bind(p, e)
	}
	return bound
}

func (r *rewriter) newGraph(region *region, w *weighing) *graph {
	g := &graph{rewriter: r, leaders: map[expr.ColumnID]variable{}, weighing: w}
	blind := r.blindInputs(region)
	for _, input := range region.inputs {
		g.parts = append(g.parts, &part{node: input, blind: slices.Contains(blind, input)})
		for _, c := range input.Columns() {
			g.inner.Add(c.ID)
		}
	}
	sides := slices.Clone(region.inputs)
	for _, a := range region.attachments {
		sides = append(sides, a.right)
	}
	for _, c := range region.conditions {
		if a, b, ok := columnPair(c); ok && c.Op == expr.OpEq && a.ID != b.ID && g.inner.Covers(c) {
			g.equate(a, b)
		} else if r.est.CanFail(c, sides...) {
			g.risky = append(g.risky, c)
		} else {
			g.conditions = append(g.conditions, c)
		}
	}
	for _, p := range g.parts {
		g.nameVariables(p, p.node.Columns())
	}
	for _, a := range region.attachments {
		if a.kind == relational.SemiJoin && g.spans(a) {
			g.addSet(a)
		} else {
			g.attachments = append(g.attachments, a)
		}
	}
	g.filterParts()
	return g
}

// nameVariables picks p's column for each variable, and equates any others with it.
func (g *graph) nameVariables(p *part, columns []expr.Column) {
	p.columns = nil
	for _, c := range columns {
		if first, ok := g.column(p, g.variable(c.ID)); ok {
			p.node = relational.Where(p.node, expr.Predicate(expr.OpEq, first.Ref(), c.Ref()))
		} else {
			p.columns = append(p.columns, c)
		}
	}
}

// leftReads returns the variables that an attachment reads of the rows that it is attached to.
func (g *graph) leftReads(a attachment) []variable {
	return slices.DeleteFunc(g.reads(a.conditions...), g.est.Columns(a.right).Has)
}

// spans reports whether a is joined by equalities alone, each on a column of its own, to several parts.
func (g *graph) spans(a attachment) bool {
	own, seen := g.est.Columns(a.right), relational.ColumnSet{}
	for _, c := range a.conditions {
		left, right, ok := columnPair(c)
		if own.Has(left.ID) {
			left, right = right, left
		}
		if !ok || c.Op != expr.OpEq || !g.inner.Has(left.ID) || !own.Has(right.ID) || seen.Has(right.ID) {
			return false
		}
		seen.Add(right.ID)
	}
	reads := g.leftReads(a)
	return !slices.ContainsFunc(g.parts, func(p *part) bool { return g.hasAll(p, reads) })
}

// addSet turns a semi join that spans parts into an inner join with the distinct keys.
func (g *graph) addSet(a attachment) {
	p := &part{node: a.right, isSet: true, blind: lacksStatistics(a.right)}
	var keys relational.ColumnSet
	for _, c := range a.conditions {
		g.equate(c.Args[0].AsColumn(), c.Args[1].AsColumn())
		keys.AddRead(c)
	}
	g.nameVariables(p, slices.DeleteFunc(slices.Clone(a.right.Columns()), func(c expr.Column) bool { return !keys.Has(c.ID) }))
	g.parts = append(g.parts, p)
}

// plan returns p's node, once it is sure to be used as it stands.
func (g *graph) plan(p *part) relational.Node {
	if !p.isRewritten {
		p.node, p.isRewritten = g.rewrite(p.node), true
	}
	if p.isSet {
		p.node, p.isSet = &relational.Aggregate{Input: p.node, Groups: relational.Keep(p.columns...)}, false
	}
	return p.node
}

// pending returns the expressions that have yet to be evaluated, apart from measures.
func (g *graph) pending() []*expr.Expr {
	pending := slices.Concat(g.outputs, g.conditions, g.risky)
	for _, a := range g.attachments {
		pending = append(pending, a.conditions...)
	}
	return pending
}

// needed returns the variables that anything but p and the measures reads.
func (g *graph) needed(p *part) (needed relational.ColumnSet) {
	for _, v := range slices.Concat(g.reads(g.pending()...), g.shared(p, g.parts...)) {
		needed.Add(v)
	}
	return needed
}

// neededOrMeasured also has the variables of the measures that no part has aggregated.
func (g *graph) neededOrMeasured(p *part) relational.ColumnSet {
	return g.withMeasures(g.needed(p), nil)
}

// withMeasures adds to needed the variables of the open measures, apart from the claimed ones.
func (g *graph) withMeasures(needed relational.ColumnSet, claimed []*measure) relational.ColumnSet {
	for _, m := range g.weighing.open() {
		if !slices.Contains(claimed, m) {
			for _, v := range g.reads(m.reads()...) {
				needed.Add(v)
			}
		}
	}
	return needed
}

func (g *graph) remove(p *part) {
	g.parts = slices.DeleteFunc(g.parts, func(other *part) bool { return other == p })
}
