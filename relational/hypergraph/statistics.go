package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/relational/estimate"
	"github.com/trigon/trigon/vec"
)

// An estimate takes a column that it knows nothing about for a key. Wrongly trusting one
// costs an exploding join, so these tell the estimates that rest on counts from the guesses.

// minRepeats is the chain length from which a column is not taken for a key.
const minRepeats = 1.5

// chainLength returns how many rows of its table share a value with one of them. No filter is allowed for, as it may keep whole chains.
func chainLength(c estimate.Column) float64 { return c.Origin / c.Domain * c.Skew }

// lacksStatistics reports whether n reads rows whose distinct values nobody has counted, such as a file's.
func lacksStatistics(n relational.Node) (lacks bool) {
	isComputed := func(d relational.Definition) bool { return len(d.Expr.Args) > 0 }
	relational.Walk(n, func(n relational.Node) {
		switch n := n.(type) {
		case *relational.Scan:
			lacks = lacks || slices.ContainsFunc(n.Fields, func(field int) bool { return n.Relation.Stats(field).Distinct == 0 })
		case *relational.Aggregate:
			lacks = lacks || slices.ContainsFunc(n.Groups, isComputed)
		case *relational.Project:
			_, ofGroups := n.Input.(*relational.Aggregate)
			lacks = lacks || !ofGroups && slices.ContainsFunc(n.Outputs, isComputed)
		case *relational.Read, *relational.Recursive, *relational.Unnest, *relational.PathSearch:
			lacks = true
		}
	})
	return lacks
}

// blindInputs returns the inputs of a region whose statistics cannot rule an exploding join out.
func (r *rewriter) blindInputs(region *region) []relational.Node {
	var keys []expr.Column // not integers, of which alone a table sketches the hubs
	for _, c := range region.conditions {
		if a, b, ok := columnPair(c); ok && c.Op == expr.OpEq && a.Type.Layout() != vec.LayoutInt64 {
			keys = append(keys, a, b)
		}
	}
	hidesHubs := func(n relational.Node) bool {
		return slices.ContainsFunc(keys, func(c expr.Column) bool { return r.est.Columns(n).Has(c.ID) && !r.est.Unique(n, c.ID) })
	}
	hiding := slices.DeleteFunc(slices.Clone(region.inputs), func(n relational.Node) bool { return !hidesHubs(n) })
	return slices.DeleteFunc(slices.Clone(region.inputs), func(n relational.Node) bool {
		// It takes a hub on each side to make many pairs.
		return !lacksStatistics(n) && (len(hiding) < 2 || !slices.Contains(hiding, n))
	})
}

// isStored reports whether a column of n is a table's own, with no row repeated.
func isStored(n relational.Node, id expr.ColumnID) bool {
	switch n := n.(type) {
	case *relational.Scan:
		return true
	case *relational.Filter:
		return isStored(n.Input, id)
	case *relational.Project:
		e := relational.Find(n.Outputs, id)
		return e.Op == expr.OpColumn && isStored(n.Input, e.Column)
	case *relational.Join:
		return (n.Kind == relational.SemiJoin || n.Kind == relational.AntiJoin) && isStored(n.Left, id)
	}
	return false
}
