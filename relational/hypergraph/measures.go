package hypergraph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// measure is an aggregate call that weights can serve: a count, a sum, or one that repeats do not change.
type measure struct {
	expr.Aggregate
	result expr.Column
	isRaw  bool // it cannot be computed in parts
}

func (m *measure) reads() []*expr.Expr {
	if m.Filter == nil {
		return m.Args
	}
	return append(slices.Clip(m.Args), m.Filter)
}

// counts reports whether a row's weight matters to m.
func (m *measure) counts() bool { return !m.isRaw && (m.Name == "count" || m.Name == "sum") }

// isExact reports whether a total less a part of it is exactly the rest.
// A total of 128-bit values could overflow where the rest does not.
func (m *measure) isExact() bool {
	return m.counts() && (m.Name == "count" || m.Args[0].Type.Layout() == vec.LayoutInt64)
}

// weighing is the measures of one graph.
type weighing struct {
	measures []*measure
	claimed  map[*measure]bool // aggregated within some part
	folds    bool
}

func (w *weighing) open() []*measure {
	if w == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(w.measures), func(m *measure) bool { return w.claimed[m] })
}

func (w *weighing) counts() bool { return slices.ContainsFunc(w.measures, (*measure).counts) }

// decomposition is an aggregate's calls in terms of measures.
type decomposition struct {
	*rewriter
	measures []*measure
	results  []relational.Definition
}

// decompose returns nil if some call needs its rows one by one.
func (r *rewriter) decompose(a *relational.Aggregate) *decomposition {
	if slices.ContainsFunc(relational.Exprs(a), expr.Volatile) {
		return nil
	}
	d := &decomposition{rewriter: r}
	for _, call := range a.Calls {
		var result *expr.Expr
		numeric := len(call.Args) == 1 && call.Args[0].Type.IsNumeric()
		switch name := call.Name; {
		case call.Weight != nil || len(call.OrderBy) > 0:
			return nil
		case slices.Contains([]string{"min", "max", "bool_and", "bool_or"}, name):
			call.Distinct = false
			result = d.add(call.Aggregate, false)
		case call.Distinct || name == "approx_count_distinct":
			result = d.add(call.Aggregate, true)
		case name == "count" || name == "sum" && numeric:
			result = d.add(call.Aggregate, false)
		case name == "avg" && numeric && call.Type == vec.Double:
			sum := d.must(expr.Cast(d.like("sum", call.Aggregate), vec.Double))
			result = d.must(expr.Call("/", sum, d.must(expr.Cast(d.like("count", call.Aggregate), vec.Double))))
		default:
			return nil
		}
		d.results = append(d.results, relational.Definition{Column: call.Column, Expr: result})
	}
	return d
}

// like adds a call of another function over the same rows.
func (d *decomposition) like(name string, call expr.Aggregate) *expr.Expr {
	other, err := expr.BindAggregate(name, call.Args...)
	if err != nil {
		d.err = err
	}
	other.Filter = call.Filter
	return d.add(other, false)
}

func (d *decomposition) add(call expr.Aggregate, isRaw bool) *expr.Expr {
	for _, m := range d.measures {
		if m.Name == call.Name && m.Distinct == call.Distinct && expr.Equal(m.Filter, call.Filter) && slices.EqualFunc(m.Args, call.Args, expr.Equal) {
			return m.result.Ref()
		}
	}
	m := &measure{call, d.ids.Column(call.Name, call.Type), isRaw}
	d.measures = append(d.measures, m)
	return m.result.Ref()
}

// allowSubtraction adds the counts that tell a group or a sum whose rows all cancel from
// one that is zero, and returns the condition for a group to exist.
func (d *decomposition) allowSubtraction() *expr.Expr {
	positive := func(count *expr.Expr) *expr.Expr {
		return expr.Predicate(expr.OpGt, count, expr.Const(vec.BigIntOf(0)))
	}
	var sums []relational.Definition
	for _, m := range d.measures {
		if m.Name == "sum" {
			sums = append(sums, relational.Definition{Column: m.result, Expr: d.must(expr.Case(positive(d.like("count", m.Aggregate)), m.result.Ref()))})
		}
	}
	for i, result := range d.results {
		d.results[i].Expr = relational.Substitute(result.Expr, sums)
	}
	return positive(d.add(d.count(), false))
}
