package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/relational"
)

// branch is a node of a join tree: the parts that have any one variable are connected in it.
type branch struct {
	*part
	children []*branch
}

// bestTree returns the join tree that is the cheapest to fold, or any if nothing is folded.
func (g *graph) bestTree() *branch {
	if !g.folds() {
		return g.spanningTree(g.parts[0])
	}
	// Of very many parts, a sample that includes both ends is tried as the root.
	const maxRoots = 12
	var best *branch
	needed, least := g.carried(), 0.0
	for i, roots := 0, min(len(g.parts), maxRoots); i < roots; i++ {
		tree := g.spanningTree(g.parts[i*(len(g.parts)-1)/max(roots-1, 1)])
		if flow := g.estimateFlow(tree, needed); best == nil || flow.cost+flow.rows < least {
			best, least = tree, flow.cost+flow.rows
		}
	}
	return best
}

// carried returns the variables that must reach the root, those of measures that no part can aggregate among them.
func (g *graph) carried() relational.ColumnSet {
	var claimable []*measure
	for _, p := range g.parts {
		claimable = append(claimable, g.claimable(p, nil, false)...)
	}
	return g.withMeasures(g.needed(&part{}), claimable)
}

// spanningTree grows the tree of the most shared variables, which is a join tree if there is one.
// Among equals a part hangs nearest the root, so that the arms of a star share a lookup.
func (g *graph) spanningTree(root *part) *branch {
	type candidate struct {
		*part
		parent *branch
		shared int
	}
	var left []candidate
	for _, p := range g.parts {
		if p != root {
			left = append(left, candidate{part: p, shared: -1})
		}
	}
	tree := &branch{part: root}
	for last := tree; len(left) > 0; {
		next := 0
		for i := range left {
			if shared := len(g.shared(left[i].part, last.part)); shared > left[i].shared {
				left[i].parent, left[i].shared = last, shared
			}
			if left[i].shared > left[next].shared {
				next = i
			}
		}
		last = &branch{part: left[next].part}
		left[next].parent.children = append(left[next].parent.children, last)
		left = slices.Delete(left, next, next+1)
	}
	return tree
}

// flow estimates what a branch gives once its children are folded into it.
type flow struct {
	rows, cost float64
	carried    map[variable]float64 // the distinct values of the variables that are read above
}

func (g *graph) estimateFlow(b *branch, needed relational.ColumnSet) flow {
	const costProbe, costFold, costGroup, costUncached, cachedGroups = 1, 1.5, 2, 4, 1 << 18
	f := flow{rows: g.est.Rows(b.node), carried: map[variable]float64{}}
	for _, c := range b.columns {
		if v := g.variable(c.ID); needed.Has(v) {
			f.carried[v] = g.est.Column(b.node, c.ID).Distinct
		}
	}
	for _, child := range b.children {
		below, keys := g.estimateFlow(child, needed), g.shared(child.part, b.part)
		chains, extra := min(below.rows, g.distinct(child.part, keys)), 1.0
		for v, distinct := range below.carried {
			if !slices.Contains(keys, v) {
				f.carried[v], extra = distinct, extra*distinct
			}
		}
		groups := min(below.rows, chains*extra)
		f.cost += below.cost + costProbe*f.rows + costFold*below.rows + groups*(costGroup+costUncached*groups/(groups+cachedGroups))
		f.rows *= groups / max(chains, g.distinct(b.part, keys))
	}
	return f
}

func (g *graph) distinct(p *part, variables []variable) float64 {
	refs := make([]*expr.Expr, len(variables))
	for i, v := range variables {
		c, _ := g.column(p, v)
		refs[i] = c.Ref()
	}
	return g.est.Distinct(p.node, refs...)
}
