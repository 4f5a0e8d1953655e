// Package hypergraph rewrites a tree of joins by the shape of its equalities.
//
// Columns that are equated form a variable, and each input is a hyperedge over its variables.
// The cyclic core becomes an Intersect node. Under an aggregate the rest, which is a tree, is
// aggregated from the leaves up, so that a join multiplies weights instead of repeating rows.
//
// The package is part of the engine and is not offered as API.
package hypergraph

import (
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/relational/estimate"
)

type rewriter struct {
	ids      *relational.IDs
	est      *estimate.Estimator
	settings pipeline.Settings
	done     map[relational.Node]relational.Node
	changed  bool
	err      error
}

// Rewrite takes a plan whose filters are pushed down and whose columns are pruned, and reports whether it changed it.
func Rewrite(root relational.Node, ids *relational.IDs, est *estimate.Estimator, settings pipeline.Settings) (relational.Node, bool, error) {
	r := &rewriter{ids: ids, est: est, settings: settings, done: map[relational.Node]relational.Node{}}
	root = r.rewrite(r.exposeSets(root))
	return root, r.changed, r.err
}

// rewrite remembers its results, since an attempt that is given up has rewritten its inputs too.
func (r *rewriter) rewrite(n relational.Node) relational.Node {
	rewritten, ok := r.done[n]
	if !ok {
		rewritten = r.rewriteNode(n)
		r.done[n] = rewritten
	}
	return rewritten
}

func (r *rewriter) rewriteNode(n relational.Node) relational.Node {
	if a, ok := n.(*relational.Aggregate); ok {
		if rewritten := r.aggregate(a); rewritten != nil {
			r.changed = true
			return rewritten
		}
	}
	if !r.isJoinTree(n) {
		return n.Map(relational.Mapper{Input: r.rewrite})
	}
	g := r.newGraph(r.regionOf(n), nil)
	g.outputs = relational.Refs(n.Columns())
	if !g.wouldCross() {
		g.intersectCycles()
	}
	if !g.gained {
		return r.rewriteInputs(n)
	}
	r.changed = true
	whole := g.join()
	return &relational.Project{Input: whole.node, Outputs: relational.Pair(n.Columns(), g.bindAll(whole, g.outputs))}
}

// rewriteInputs leaves the joins at n as they are.
func (r *rewriter) rewriteInputs(n relational.Node) relational.Node {
	if !r.isJoinTree(n) {
		return r.rewrite(n)
	}
	if join, ok := n.(*relational.Join); ok && join.Kind != relational.InnerJoin {
		rewritten := *join
		rewritten.Left, rewritten.Right = r.rewriteInputs(join.Left), r.rewrite(join.Right)
		return &rewritten
	}
	return n.Map(relational.Mapper{Input: r.rewriteInputs})
}

// must notes an error from a constructor whose arguments are known to fit it.
func (r *rewriter) must(e *expr.Expr, err error) *expr.Expr {
	if err != nil {
		r.err = err
		return &expr.Expr{Op: expr.OpConst}
	}
	return e
}

// product multiplies weights. Nil stands for one.
func (r *rewriter) product(factors ...*expr.Expr) (product *expr.Expr) {
	for _, factor := range factors {
		if product == nil {
			product = factor
		} else if factor != nil {
			product = r.must(expr.Call("*", product, factor))
		}
	}
	return product
}
