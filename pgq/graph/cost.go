package graph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/vec"
)

// cost adds a COST, which may be nil, to the piece or the branch that s belongs to.
func (m *match) cost(syntax ast.Expr, s *scope) {
	if syntax == nil {
		return
	}
	costs := s.block.costs
	if costs == nil {
		query.Fail(syntax, "COST needs the selector ANY CHEAPEST, and stands between the ends of the path")
	}
	at := len(*costs)
	*costs = append(*costs, nil)
	m.afterOpen(func() {
		n := m.names("COST", s)
		value := n.clause.Expr(syntax)
		if !value.Type.IsNumeric() && value.Type != vec.Null {
			query.Fail(syntax, "COST must be a number, not %s", value.Type)
		}
		(*costs)[at] = query.Must(syntax)(expr.Cast(value, vec.Double))
		if len(*n.clause.Steps) > 0 {
			s.block.conditions = append(s.block.conditions, condition{*n.clause.Steps, query.All()})
		}
	})
}

// passCostsTo makes the cost of the branch that a match takes one of the block around the choice.
func (c *choice) passCostsTo(costs *[]*expr.Expr) {
	if !slices.ContainsFunc(c.branches, func(b *branch) bool { return len(b.costs) > 0 }) {
		return
	}
	at := len(*costs)
	*costs = append(*costs, nil)
	c.afterOpen(func() {
		cost := c.union.export("cost", func(i int) *expr.Expr { return c.branches[i].totalCost(c.at) })
		(*costs)[at], c.cheapestFirst = cost, []expr.Order{{Expr: cost, NullsFirst: true}}
	})
}

func (l *search) costOf(p *piece) *expr.Expr {
	if !slices.ContainsFunc(l.pieces, func(p *piece) bool { return len(p.costs) > 0 }) {
		query.Fail(l.at, "CHEAPEST needs a COST, as in -[e COST e.weight]->")
	}
	return p.totalCost(l.at)
}

// totalCost returns the sum of a branch's costs or, so that the search refuses it, one that is negative.
func (b *branch) totalCost(at ast.Node) *expr.Expr {
	none := expr.Const(vec.DoubleOf(0))
	if len(b.costs) < 2 {
		return append(b.costs, none)[0]
	}
	total, least := none, query.Call(at, "least", b.costs...)
	for _, cost := range b.costs {
		total = query.Call(at, "+", total, cost)
	}
	return query.Must(at)(expr.Case(expr.Predicate(expr.OpLt, least, none), least, total))
}
