package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/relational/estimate"
	"github.com/trigon/trigon/relational/joinorder"
	"github.com/trigon/trigon/vec"
)

// term is a region whose matches are added to the aggregate's input, or taken from it.
type term struct {
	*region
	sign    int64
	folds   bool
	renames []relational.Definition // the aggregate's input columns, for a branch of a union
}

// aggregate returns a in terms of weights, or nil if nothing is gained.
func (r *rewriter) aggregate(a *relational.Aggregate) relational.Node {
	branches := r.branchesOf(a.Input)
	if len(branches) == 0 {
		return nil
	}
	d := r.decompose(a)
	if d == nil || len(branches) > 1 && slices.ContainsFunc(d.measures, func(m *measure) bool { return m.isRaw }) {
		return nil
	}
	var terms []term
	for _, b := range branches {
		t := term{region: r.regionOf(b.input), sign: 1, renames: b.renames}
		if t.folds = r.isWorthFactorizing(b.input, t.region); t.folds && !slices.ContainsFunc(d.measures, func(m *measure) bool { return !m.isExact() }) {
			terms = append(terms, r.subtractions(t, relational.Exprs(a))...)
		} else {
			terms = append(terms, t)
		}
	}
	var exists []*expr.Expr
	gained := len(terms) > len(branches)
	if gained {
		if condition := d.allowSubtraction(); len(a.Groups) > 0 {
			exists = append(exists, condition)
		}
	}
	graphs := make([]*graph, len(terms))
	for i, t := range terms {
		if graphs[i] = r.graphOf(t, a, d); graphs[i].wouldCross() {
			return nil
		}
		graphs[i].intersectCycles()
	}
	if !slices.ContainsFunc(graphs, func(g *graph) bool { return g.gained || g.folds() }) {
		return nil
	}
	totals := make([]*relational.Aggregate, len(terms))
	for i, g := range graphs {
		totals[i] = g.total(a)
		gained = gained || g.gained
	}
	if !gained {
		return nil
	}
	total := totals[0]
	if len(terms) > 1 {
		total = r.sumOfTerms(a, d, terms, totals)
	}
	return &relational.Project{Input: relational.Where(total, exists...), Outputs: append(relational.Keep(a.Columns()[:len(a.Groups)]...), d.results...)}
}

// joinBranch is a tree of joins that an aggregate reads, alone or in a union.
type joinBranch struct {
	input   relational.Node
	renames []relational.Definition
}

// branchesOf returns none if there is no join to rewrite.
func (r *rewriter) branchesOf(n relational.Node) (branches []joinBranch) {
	if r.isJoinTree(n) {
		return []joinBranch{{input: n}}
	}
	union, ok := n.(*relational.Union)
	if !ok || !slices.ContainsFunc(union.Branches, func(b relational.Branch) bool { return r.isJoinTree(b.Input) }) {
		return nil
	}
	for _, b := range union.Branches {
		if slices.ContainsFunc(b.Exprs, expr.Volatile) {
			return nil
		}
		branches = append(branches, joinBranch{b.Input, relational.Pair(union.Cols, b.Exprs)})
	}
	return branches
}

func (r *rewriter) graphOf(t term, a *relational.Aggregate, d *decomposition) *graph {
	rename := func(e *expr.Expr) *expr.Expr {
		if e == nil {
			return nil
		}
		return relational.Substitute(e, t.renames)
	}
	w := &weighing{claimed: map[*measure]bool{}, folds: t.folds}
	for _, m := range d.measures {
		own := *m
		own.Args, own.Filter = slices.Clone(m.Args), rename(m.Filter)
		for i, arg := range own.Args {
			own.Args[i] = rename(arg)
		}
		w.measures = append(w.measures, &own)
	}
	g := r.newGraph(t.region, w)
	for _, group := range a.Groups {
		g.outputs = append(g.outputs, rename(group.Expr))
	}
	return g
}

// total joins the graph and aggregates it by a's groups.
func (g *graph) total(a *relational.Aggregate) *relational.Aggregate {
	whole := g.join()
	total := &relational.Aggregate{Input: whole.node, Groups: relational.Pair(a.Columns()[:len(a.Groups)], g.bindAll(whole, g.outputs)), Partial: a.Partial}
	for _, m := range g.weighing.measures {
		total.Calls = append(total.Calls, relational.AggregateCall{Column: m.result, Aggregate: g.call(whole, m)})
	}
	return total
}

func (r *rewriter) sumOfTerms(a *relational.Aggregate, d *decomposition, terms []term, totals []*relational.Aggregate) *relational.Aggregate {
	union := &relational.Union{}
	for _, c := range totals[0].Columns() {
		union.Cols = append(union.Cols, r.ids.Column(c.Name, c.Type))
	}
	sign := r.ids.Column("sign", vec.BigInt)
	for i, total := range totals {
		total.Partial = len(total.Groups) > 0
		union.Branches = append(union.Branches, relational.Branch{Input: total, Exprs: append(relational.Refs(total.Columns()), expr.Const(vec.BigIntOf(terms[i].sign)))})
	}
	groups, partials := relational.Refs(union.Cols[:len(a.Groups)]), relational.Refs(union.Cols[len(a.Groups):])
	union.Cols = append(union.Cols, sign)
	sum := &relational.Aggregate{Input: union, Groups: relational.Pair(a.Columns()[:len(a.Groups)], groups)}
	for i, m := range d.measures {
		sum.Calls = append(sum.Calls, relational.AggregateCall{Column: m.result, Aggregate: r.combine(m, partials[i], sign.Ref())})
	}
	return sum
}

// isWorthFactorizing is false where statistics show that the joins mostly drop rows. The
// optimizer's own order, with its filters passed to scans, then does less than folding whole inputs.
func (r *rewriter) isWorthFactorizing(n relational.Node, region *region) (worth bool) {
	if r.settings.Factorize != pipeline.Auto {
		return r.settings.Factorize == pipeline.Always
	}
	if len(r.blindInputs(region)) > 0 {
		return true
	}
	const keptShare, expansion, notableShare = 0.5, 2, 0.05
	largest := 0.0
	for _, input := range region.inputs {
		largest = max(largest, r.est.Rows(input))
	}
	if r.est.Rows(n) >= keptShare*largest {
		return true
	}
	var visit func(n relational.Node)
	visit = func(n relational.Node) {
		if slices.Contains(region.inputs, n) {
			return
		}
		if join, ok := n.(*relational.Join); ok {
			rows := r.est.Rows(n)
			worth = worth || r.isManyToMany(join) || rows > notableShare*largest && rows > expansion*max(r.est.Rows(join.Left), r.est.Rows(join.Right))
		}
		for _, input := range relational.Inputs(n) {
			visit(input)
		}
	}
	visit(r.innerJoins(region))
	return worth
}

// isManyToMany reports whether a join's one key repeats in the tables of both sides. A filter
// may keep whole chains of them, so however few rows it leaves, they can multiply.
func (r *rewriter) isManyToMany(join *relational.Join) bool {
	repeats := func(c estimate.Column) bool { return chainLength(c) >= minRepeats }
	keys, _ := join.Keys()
	return len(keys) == 1 && repeats(r.est.Expr(join.Left, keys[0].Left)) && repeats(r.est.Expr(join.Right, keys[0].Right))
}

// innerJoins returns the best binary plan of a region without its attachments.
func (r *rewriter) innerJoins(region *region) relational.Node {
	var inner relational.ColumnSet
	for _, input := range region.inputs {
		for _, c := range input.Columns() {
			inner.Add(c.ID)
		}
	}
	conditions := slices.DeleteFunc(slices.Clone(region.conditions), func(c *expr.Expr) bool { return !inner.Covers(c) })
	return joinorder.Order(slices.Clone(region.inputs), conditions, r.est)
}
