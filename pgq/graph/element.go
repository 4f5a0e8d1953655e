package graph

import (
	"cmp"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/vec"
)

// element is one vertex or one edge of a block.
type element struct {
	graph  *graph
	at     ast.Node
	kind   kind
	name   string   // of its variable, if it has one
	tables tableSet // those that it may come from
	// merged is the vertex that this one turned out to be, as when a variable is repeated.
	merged *element
	id     identity // of a vertex, once its block is open
	// exists says that the plan already drops the rows in which id names no vertex.
	exists bool
	hop    *hop // of an edge
	// union has a branch for each of readings. A vertex has none until it is asked for a value.
	union    *union
	readings []*rows
}

// resolved returns the element that stands for e and for all that are merged with it.
func (e *element) resolved() *element {
	for e.merged != nil {
		e = e.merged
	}
	return e
}

// merge makes two vertices of a block one.
func (e *element) merge(other *element) {
	if e, other = e.resolved(), other.resolved(); e != other {
		e.restrict(other.tables.has)
		e.name, other.merged = cmp.Or(e.name, other.name), e
	}
}

// restrict drops the tables that fail a test, and reports whether there were any.
func (e *element) restrict(keep func(*table) bool) bool {
	if !slices.ContainsFunc(e.tables, func(t *table) bool { return !keep(t) }) {
		return false
	}
	e.tables = e.tables.where(keep)
	return true
}

// displayName returns what EXPLAIN calls the element.
func (e *element) displayName() string { return cmp.Or(e.name, e.kind.String()) }

// variableName tells which variable an edge is bound to, also where a walk passes it twice.
func (e *element) variableName() *expr.Expr {
	return query.Text(strings.ToLower(e.name))
}

// read opens the given tables as the element's rows.
func (e *element) read(tables []*table) {
	e.union = &union{graph: e.graph, at: e.at, branches: len(tables)}
	for _, t := range tables {
		e.readings = append(e.readings, t.open(e.at, e.graph.freshAlias(cmp.Or(e.name, t.name))))
	}
}

// value returns the expression that is f of the element's row, which makes a vertex need its table.
func (e *element) value(name string, f func(*rows) *expr.Expr) *expr.Expr {
	if e.union == nil {
		e.read(e.tables)
	}
	return e.union.export(e.displayName()+"."+name, func(i int) *expr.Expr { return f(e.readings[i]) })
}

// rowIdentity returns the identity as the element's own rows have it.
func (e *element) rowIdentity() identity {
	if e.union == nil {
		e.read(e.tables)
	}
	return e.union.exportIdentity(e.displayName(), e.kind, func(i int) identity { return e.readings[i].identity() })
}

func (e *element) identity() identity {
	if e.kind == vertexKind {
		return e.id
	}
	return e.rowIdentity()
}

// property returns a property, which is a bare NULL if none of the tables has it.
func (e *element) property(at ast.Node, name string) *expr.Expr {
	t, found := e.tables.propertyType(at, name)
	if !found {
		return query.Null(vec.Null)
	}
	if slot := e.tables.keySlot(name); slot >= 0 && e.id.key[slot] != nil {
		if key := e.id.key[slot]; key.Type != t {
			// An edge's wider column may hold a value that is no vertex's key, in a row yet to be dropped.
			return query.Must(at)(expr.TryCast(key, t))
		}
		return e.id.key[slot]
	}
	return query.Must(at)(expr.Cast(e.value(name, func(r *rows) *expr.Expr { return r.property(name) }), t))
}

func (e *element) hasLabel(l *ast.LabelExpr) *expr.Expr {
	fitting := e.tables.where(func(t *table) bool { return t.fits(l) == always })
	if len(fitting) == len(e.tables) {
		return query.All()
	}
	if e.kind == edgeKind || slices.ContainsFunc(e.tables, func(t *table) bool { return t.fits(l) == sometimes }) {
		return e.value("labelled", func(r *rows) *expr.Expr { return r.hasLabel(l) })
	}
	tests := make([]*expr.Expr, len(fitting))
	for i, t := range fitting {
		tests[i] = equal(l, e.id.table, query.BigInt(t.number))
	}
	return query.Any(tests...)
}

// text returns the value of element_id.
func (e *element) text() *expr.Expr { return e.identity().text(e.at, e.tables) }

// listed returns what vertices(p) and edges(p) hold for the element: its key, if every table of
// its kind has a key of one column and all have one type, and else its element_id.
func (e *element) listed() *expr.Expr {
	all := e.graph.tablesOf(e.kind)
	t := vec.Null
	for i, other := range all {
		keyType := other.columnType(other.key[0])
		if len(other.key) > 1 || i > 0 && slotType(keyType) != slotType(t) {
			return e.text()
		}
		t = query.UnionType(e.at, t, keyType)
	}
	if e.kind == vertexKind {
		return query.Must(e.at)(expr.TryCast(cmp.Or(e.id.key[0], query.Null(t)), t))
	}
	return query.Must(e.at)(expr.Cast(e.value("key", func(r *rows) *expr.Expr { return r.column(r.table.key[0]) }), t))
}
