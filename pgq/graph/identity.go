package graph

import (
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/vec"
)

// identity says which element something is. Both parts are NULL where a variable is not bound.
type identity struct {
	table *expr.Expr // the table's number; a constant if only one is possible
	// key is an edge's row number, or a vertex's key by the graph's slots. A slot is nil if no
	// possible table uses it, and holds zero in the rows of a table that does not.
	key []*expr.Expr
}

// identity returns the identity of the vertex of t with a key.
func (t *table) identity(key []*expr.Expr) identity {
	id := identity{query.BigInt(t.number), make([]*expr.Expr, len(t.graph.slots))}
	for i, slot := range t.slots {
		id.key[slot] = key[i]
	}
	return id
}

// slotTypes returns the types of the key in an identity.
func (g *graph) slotTypes(k kind) []vec.Type {
	if k == edgeKind {
		return []vec.Type{vec.BigInt}
	}
	return g.slots
}

// parts returns the values that make up id.
func (id identity) parts() []*expr.Expr {
	parts := []*expr.Expr{id.table}
	for _, slot := range id.key {
		if slot != nil {
			parts = append(parts, slot)
		}
	}
	return parts
}

// hasOneTable reports whether id always names an element, and of the same table.
func (id identity) hasOneTable() bool { return id.table.Op == expr.OpConst && !id.table.Value.Null }

// sameAs returns the conditions under which two identities of one kind are equal.
func (id identity) sameAs(at ast.Node, other identity) []*expr.Expr {
	var conditions []*expr.Expr
	if !id.hasOneTable() || !expr.Equal(id.table, other.table) {
		conditions = append(conditions, equal(at, id.table, other.table))
	}
	for slot, value := range id.key {
		if value != nil && other.key[slot] != nil {
			conditions = append(conditions, equal(at, value, other.key[slot]))
		}
	}
	return conditions
}

// differentFrom returns the condition under which two identities of one kind differ.
func (id identity) differentFrom(at ast.Node, other identity) *expr.Expr {
	if id.hasOneTable() && other.hasOneTable() && !expr.Equal(id.table, other.table) {
		return query.All()
	}
	conditions := id.sameAs(at, other)
	for i, condition := range conditions {
		conditions[i] = query.Not(condition)
	}
	return query.Any(conditions...)
}

// text returns the value of element_id for an element of one of tables: "table:key", where the
// parts of a key have commas between them, and an edge has its row number.
func (id identity) text(at ast.Node, tables tableSet) *expr.Expr {
	var cases []*expr.Expr
	for _, t := range tables {
		parts := []*expr.Expr{query.Text(t.name + ":")}
		if t.kind == edgeKind {
			parts = append(parts, id.key[0])
		}
		for i, slot := range t.slots {
			value := id.key[slot]
			if value == nil { // no link leads to this table, so no row does
				value = query.Null(vec.Varchar)
			}
			if i > 0 {
				parts = append(parts, query.Text(","))
			}
			if value.Type == vec.Varchar && len(t.slots) > 1 {
				value = query.Call(at, "replace", value, query.Text(`\`), query.Text(`\\`))
				value = query.Call(at, "replace", value, query.Text(","), query.Text(`\,`))
			}
			parts = append(parts, value)
		}
		cases = append(cases, equal(at, id.table, query.BigInt(t.number)), query.Call(at, "concat", parts...))
	}
	switch len(tables) {
	case 0:
		return query.Null(vec.Varchar)
	case 1:
		return cases[1]
	}
	return query.Must(at)(expr.Case(cases...))
}

func equal(at ast.Node, a, b *expr.Expr) *expr.Expr {
	return query.Must(at)(expr.Compare(expr.OpEq, a, b))
}

// zero returns what a slot of type t holds for a table that does not use it.
func zero(t vec.Type) *expr.Expr { return expr.Const(vec.Value{Type: t}) }
