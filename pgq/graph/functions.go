package graph

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/vec"
)

// call binds the functions whose arguments are variables, and returns nil for any other.
func (n *names) call(call *ast.Call) *expr.Expr {
	if len(call.Args) > 0 && !slices.ContainsFunc(call.Args, func(arg ast.Expr) bool { return !n.isOuterVariable(arg) }) {
		return nil
	}
	switch call.Name {
	case "same", "all_different":
		checkCall(call, max(len(call.Args), 2))
		return n.compare(call, call.Name == "same", call.Args)
	case "path_length":
		return n.ofPath(call, (*trace).length)
	case "vertices":
		return n.ofPath(call, func(t *trace) *expr.Expr { return t.all(vertexKind, (*element).listed) })
	case "edges":
		return n.ofPath(call, func(t *trace) *expr.Expr { return t.all(edgeKind, (*element).listed) })
	case "element_id":
		checkCall(call, 1)
		return n.value(call, n.argument(call.Args[0]), (*element).text)
	case "element_number":
		checkCall(call, 1)
		return n.rows.elementNumber(call, n.argument(call.Args[0]))
	case "property_exists":
		query.Refuse(call, "PROPERTY_EXISTS is not supported; write x.property IS NOT NULL")
	case "matchnum":
		checkCall(call, 0)
		return n.rows.matchNumber(call)
	}
	return nil
}

func checkCall(call *ast.Call, args int) {
	query.CheckPlain(call)
	if len(call.Args) != args || len(call.Named) > 0 {
		query.Fail(call, "%s takes %s", call.Name, [...]string{"no arguments", "one variable", "two or more variables"}[min(args, 2)])
	}
}

// isOuterVariable reports whether e is a variable of a GRAPH_TABLE around this one.
func (n *names) isOuterVariable(e ast.Expr) bool {
	ref, ok := e.(*ast.ColumnRef)
	return ok && len(ref.Parts) == 1 && n.variable(e) == nil && n.outer.HasVariable(ref.Parts[0])
}

// argument returns the variable that e must be.
func (n *names) argument(e ast.Expr) *variable {
	v := n.variable(e)
	if n.isOuterVariable(e) {
		query.Fail(e, "this is a variable of another GRAPH_TABLE; compare their keys, or their element_id")
	}
	if v == nil {
		if ref, ok := e.(*ast.ColumnRef); ok && len(ref.Parts) == 1 {
			query.Fail(e, "unknown variable %q%s", ref.Parts[0], expr.Suggest(ref.Parts[0], n.Variables()))
		}
		query.Fail(e, "a variable of the pattern must stand here")
	}
	return v
}

func (n *names) ofPath(call *ast.Call, f func(*trace) *expr.Expr) *expr.Expr {
	checkCall(call, 1)
	v := n.argument(call.Args[0])
	if v.kind != pathKind {
		query.Fail(call.Args[0], "%s needs a path, as in MATCH p = ..., and %q is %s", call.Name, v.name.Name, v)
	}
	return n.reader(call, v)(func(v *variable) *expr.Expr { return f(v.path) })
}

// identity returns the identity of kind k that of gives for a variable.
func (n *names) identity(at ast.Node, v *variable, k kind, of func(*variable) identity) identity {
	read := n.reader(at, v)
	if v.via != nil {
		return n.graph.identityOf(k, read, of)
	}
	id := of(v)
	for _, part := range id.parts() {
		read(func(*variable) *expr.Expr { return part })
	}
	return id
}

// compare binds SAME or ALL_DIFFERENT. A vertex is never the same as an edge.
func (n *names) compare(at ast.Node, same bool, args []ast.Expr) *expr.Expr {
	query.CheckLimit(at, len(args)*(len(args)-1)/2, maxComparisons, "pairs of elements to compare")
	ids, kinds := make([]identity, len(args)), make([]kind, len(args))
	var tests []*expr.Expr
	for i, arg := range args {
		v := n.argument(arg)
		kinds[i] = n.elementKind(arg, v)
		ids[i] = n.identity(arg, v, v.kind, ownIdentity)
		for j := range i {
			switch {
			case kinds[i] != kinds[j]:
				tests = append(tests, expr.Const(vec.BooleanOf(!same)))
			case !same:
				tests = append(tests, ids[j].differentFrom(at, ids[i]))
			case j == 0:
				tests = append(tests, ids[j].sameAs(at, ids[i])...)
			}
		}
	}
	return query.All(tests...)
}

func (n *names) isEndOf(e *ast.IsEndOf) *expr.Expr {
	named := func(name ast.Ident, k kind) *variable {
		v := n.argument(&ast.ColumnRef{At: name.At, Parts: []string{name.Name}})
		if v.kind != k {
			query.Fail(name, "%q is %s, but the test is whether a vertex is an end of an edge", name.Name, v)
		}
		return v
	}
	vertex, edge, side := named(e.Vertex, vertexKind), named(e.Edge, edgeKind), 0
	if e.Destination {
		side = 1
	}
	end := n.identity(e, edge, vertexKind, func(v *variable) identity { return v.element.hop.endIdentity(side) })
	return query.All(n.identity(e, vertex, vertexKind, ownIdentity).sameAs(e, end)...)
}
