package graph

import (
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/vec"
)

// trace is a path through a block: a vertex, and the links that follow it.
type trace struct {
	first, last *element
	links       []link
}

func startTrace(v *element) *trace { return &trace{first: v, last: v} }

func (t *trace) ends() (first, last *element) { return t.first.resolved(), t.last.resolved() }

// extend adds to a block a link that starts where t ends.
func (t *trace) extend(b *block, l link) {
	b.links, t.links = append(b.links, l), append(t.links, l)
	_, t.last = l.ends()
}

// length is link.length for the whole path.
func (t *trace) length() *expr.Expr {
	fixed, varying := 0, []*expr.Expr(nil)
	for _, l := range t.links {
		if n := l.length(); n.Op == expr.OpConst {
			fixed += int(n.Value.I64)
		} else {
			varying = append(varying, n)
		}
	}
	if fixed > 0 || len(varying) == 0 {
		varying = append(varying, query.BigInt(fixed))
	}
	total := varying[0]
	for _, n := range varying[1:] {
		total = query.Call(t.first.at, "+", total, n)
	}
	return total
}

// list is link.list for the whole path.
func (t *trace) list(k kind, f func(*element) *expr.Expr) *expr.Expr {
	lists := make([]*expr.Expr, len(t.links))
	for i, l := range t.links {
		lists[i] = l.list(k, f)
	}
	return concatenate(t.first.at, lists)
}

// all returns the list of f's values for all vertices, the first included, or for all edges.
func (t *trace) all(k kind, f func(*element) *expr.Expr) *expr.Expr {
	at := t.first.at
	if k == edgeKind {
		return orEmpty(at, t.list(k, f))
	}
	return concatenate(at, []*expr.Expr{query.Call(at, "list_value", f(t.first.resolved())), t.list(k, f)})
}

// route returns a list of the path's own number, and then of the branch that a match takes at each choice.
func (t *trace) route(number int) *expr.Expr {
	lists := []*expr.Expr{query.Call(t.first.at, "list_value", query.BigInt(number))}
	for _, l := range t.links {
		if c, ok := l.(*choice); ok {
			lists = append(lists, c.union.export("route", func(i int) *expr.Expr { return c.branches[i].trace.route(i) }))
		}
	}
	return concatenate(t.first.at, lists)
}

// concatenate joins lists, of which any may be NULL.
func concatenate(at ast.Node, lists []*expr.Expr) *expr.Expr {
	t := vec.Null
	for _, list := range lists {
		t = query.UnionType(at, t, list.Type)
	}
	var parts, items []*expr.Expr
	flush := func() {
		if len(items) > 0 {
			parts, items = append(parts, query.Call(at, "list_value", items...)), nil
		}
	}
	for _, list := range lists {
		if list.Op == expr.OpCall && list.Name == "list_value" && list.Type == t {
			items = append(items, list.Args...)
		} else if list.Type != vec.Null {
			flush()
			parts = append(parts, query.Must(at)(expr.Cast(list, t)))
		}
	}
	flush()
	switch len(parts) {
	case 0:
		return query.Null(t)
	case 1:
		return parts[0]
	}
	return query.Call(at, "list_concat", parts...)
}

// orEmpty returns list, with the empty list in the place of NULL.
func orEmpty(at ast.Node, list *expr.Expr) *expr.Expr {
	if list.Op == expr.OpCall && list.Name == "list_value" {
		return list
	}
	return query.Must(at)(expr.Coalesce(list, query.Call(at, "list_value")))
}
