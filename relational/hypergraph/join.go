package hypergraph

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/relational"
)

// join makes one part of all, with every condition applied.
func (g *graph) join() *part {
	for core := g.core(); len(core) > 0; core = g.core() {
		for _, p := range core[1:] {
			g.merge(core[0], p)
		}
	}
	root := g.bestTree()
	g.joinBranch(root)
	g.attach(root.part, func(attachment) bool { return true })
	last := slices.Concat(g.conditions, g.risky)
	if len(g.attachments) > 0 || !g.hasAll(root.part, g.reads(last...)) {
		g.err = fault.Internal.Errorf("internal error: a condition of a join was left over")
	}
	root.node = relational.Where(g.plan(root.part), g.bindMissing(root.part, last)...)
	return root.part
}

// bindMissing replaces only the columns that p's plan no longer has. A condition that can fail keeps
// its own where it can: on equal columns of a single input, it could be moved to rows that never match.
func (g *graph) bindMissing(p *part, conditions []*expr.Expr) []*expr.Expr {
	bound := make([]*expr.Expr, len(conditions))
	for i, c := range conditions {
		bound[i] = c.Rewrite(func(e *expr.Expr) *expr.Expr {
			if e.Op == expr.OpColumn && !g.est.Columns(p.node).Has(e.Column) {
				return g.bind(p, e)
			}
			return e
		})
	}
	return bound
}

func (g *graph) joinBranch(b *branch) {
	for _, child := range b.children {
		g.joinBranch(child)
	}
	// The most selective first, and then those with the same keys together.
	type rank struct {
		share float64
		key   variable
	}
	ranks := map[*branch]rank{}
	var keyed []*branch
	var keyless []*part
	for _, child := range b.children {
		if keys := g.shared(child.part, b.part); len(keys) > 0 {
			keyed, ranks[child] = append(keyed, child), rank{min(1, 2*g.distinct(child.part, keys)/g.distinct(b.part, keys)), keys[0]}
		} else {
			keyless = append(keyless, child.part)
		}
	}
	slices.SortStableFunc(keyed, func(x, y *branch) int {
		if a, b := ranks[x], ranks[y]; a.share != b.share {
			return int(math.Copysign(1, a.share-b.share))
		}
		return int(ranks[x].key - ranks[y].key)
	})
	for _, child := range keyed {
		g.absorb(b.part, child.part)
	}
	for len(keyless) > 0 {
		// What ties the next one may be a column of a left join.
		g.attach(b.part, func(a attachment) bool { return g.isSafeOn(b.part, a) })
		next := slices.MaxFunc(keyless, func(x, y *part) int { return cmp.Compare(g.tie(b.part, x), g.tie(b.part, y)) })
		keyless = slices.DeleteFunc(keyless, func(p *part) bool { return p == next })
		g.absorb(b.part, next)
	}
}

// absorb joins child to parent, folded by what is needed of it if that is worth it.
func (g *graph) absorb(parent, child *part) {
	keys := g.shared(child, parent)
	// An attachment on the keys alone is left to the parent, where it shares their lookup.
	g.attach(child, func(a attachment) bool { return !g.hasAll(parent, g.leftReads(a)) && g.isSafeOn(child, a) })
	if g.folds() {
		g.fold(child, keys, false)
	}
	g.merge(parent, child)
}

// isSafeOn reports whether an attachment's conditions cannot fail on p's rows, of which some may never match.
func (g *graph) isSafeOn(p *part, a attachment) bool {
	return !slices.ContainsFunc(a.conditions, func(c *expr.Expr) bool { return g.est.CanFail(g.bind(p, c), p.node, a.right) })
}

// merge joins child to parent as it stands.
func (g *graph) merge(parent, child *part) {
	join := &relational.Join{Left: g.plan(parent), Right: g.plan(child)}
	columns := slices.Clone(parent.columns)
	for _, c := range child.columns {
		if own, ok := g.column(parent, g.variable(c.ID)); ok {
			join.Conditions = append(join.Conditions, expr.Predicate(expr.OpEq, own.Ref(), c.Ref()))
		} else {
			columns = append(columns, c)
		}
	}
	parent.node, parent.columns = join, columns
	g.remove(child)
	g.inherit(parent, child)
}

// inherit gives parent the weights of a part that it has been joined with, and the conditions that it can now test.
func (g *graph) inherit(parent, child *part) {
	parent.factors, parent.blind = slices.Concat(parent.factors, child.factors), parent.blind || child.blind
	if parent.states == nil {
		parent.states = map[*measure]state{}
	}
	maps.Copy(parent.states, child.states)
	g.filter(parent)
}

// filter applies the conditions that p can test.
func (g *graph) filter(p *part) {
	g.conditions = slices.DeleteFunc(g.conditions, func(c *expr.Expr) bool {
		ready := g.canTest(p, c)
		if ready {
			p.node = relational.Where(p.node, g.bind(p, c))
		}
		return ready
	})
}

// attach joins to p the attachments that it has the columns for and that wanted accepts, those that drop rows first.
func (g *graph) attach(p *part, wanted func(attachment) bool) {
	for {
		at := -1
		for i, a := range g.attachments {
			if g.hasAll(p, g.leftReads(a)) && wanted(a) && (at < 0 || g.attachments[at].kind == relational.LeftJoin && a.kind != relational.LeftJoin) {
				at = i
			}
		}
		if at < 0 {
			return
		}
		a := g.attachments[at]
		side := &part{node: a.right, columns: a.right.Columns(), blind: lacksStatistics(a.right)}
		if a.kind == relational.LeftJoin && g.folds() {
			g.fold(side, slices.DeleteFunc(g.reads(a.conditions...), func(v variable) bool { return !g.has(side, v) }), true)
		}
		g.attachments = slices.Delete(g.attachments, at, at+1)
		p.node = &relational.Join{Kind: a.kind, Left: g.plan(p), Right: g.plan(side), Conditions: g.bindAll(p, a.conditions)}
		if a.kind == relational.LeftJoin {
			p.columns = slices.Concat(p.columns, side.columns)
			g.inherit(p, side)
		}
	}
}
