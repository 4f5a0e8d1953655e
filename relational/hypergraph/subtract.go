package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/relational"
)

// maxSubtractions bounds the terms, which double with each.
const maxSubtractions = 3

// subtractions returns terms that add up to t. A <> or a NOT EXISTS across parts would force
// their rows to be paired; it is the total less the matches of = or EXISTS, and neither does.
// The terms have rows that t has not, so nothing that the aggregate reads may fail on them.
func (r *rewriter) subtractions(t term, reads []*expr.Expr) []term {
	g := r.newGraph(t.region, nil)
	unequal := slices.DeleteFunc(slices.Clone(g.conditions), func(c *expr.Expr) bool {
		_, _, ok := columnPair(c)
		return !ok || c.Op != expr.OpNe || !g.inner.Covers(c)
	})
	base := &region{inputs: t.inputs, conditions: slices.DeleteFunc(slices.Clone(t.conditions), func(c *expr.Expr) bool { return slices.Contains(unequal, c) })}
	var absent []attachment
	sides := slices.Clone(t.inputs)
	for _, a := range t.attachments {
		if sides = append(sides, a.right); a.kind == relational.AntiJoin && g.spans(a) {
			absent = append(absent, attachment{relational.SemiJoin, a.right, a.conditions})
		} else {
			base.attachments = append(base.attachments, a)
		}
	}
	count := len(unequal) + len(absent)
	canFail := func(e *expr.Expr) bool { return r.est.CanFail(relational.Substitute(e, t.renames), sides...) }
	if count == 0 || count > maxSubtractions || len(g.risky) > 0 || slices.ContainsFunc(reads, canFail) ||
		!r.isExplosive(base) || slices.ContainsFunc(sides, func(n relational.Node) bool { return !isRepeatable(n) }) {
		return []term{t}
	}
	for _, c := range unequal {
		for _, arg := range c.Args {
			owner := t.inputs[slices.IndexFunc(t.inputs, func(n relational.Node) bool { return r.est.Columns(n).Has(arg.Column) })]
			if !r.est.Column(owner, arg.Column).NoNulls {
				base.conditions = append(base.conditions, expr.Predicate(expr.OpIsNotNull, arg))
			}
		}
	}
	terms := make([]term, 1<<count)
	for subset := range terms {
		part := &region{base.inputs, slices.Clone(base.conditions), slices.Clone(base.attachments)}
		terms[subset] = term{region: part, sign: 1, folds: true, renames: t.renames}
		for i := range count {
			switch {
			case subset>>i&1 == 0:
				continue
			case i < len(unequal):
				part.conditions = append(part.conditions, expr.Predicate(expr.OpEq, unequal[i].Args...))
			default:
				part.attachments = append(part.attachments, absent[i-len(unequal)])
			}
			terms[subset].sign *= -1
		}
	}
	return terms
}

// isExplosive reports whether listing a region's rows may cost more than reading its inputs several times.
func (r *rewriter) isExplosive(region *region) bool {
	const minExplosion = 4
	if r.settings.Factorize == pipeline.Always || len(r.blindInputs(region)) > 0 {
		return true
	}
	read, most := 0.0, 0.0
	for _, input := range region.inputs {
		read += r.est.Rows(input)
	}
	relational.Walk(r.innerJoins(region), func(n relational.Node) { most = max(most, r.est.Rows(n)) })
	return most > minExplosion*read
}
