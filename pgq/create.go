package pgq

import (
	"strings"

	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

func creation(name ast.Ident, orReplace, ifNotExists bool) Creation {
	return Creation{Name: query.Unqualified(name.Name), At: name.Pos(), OrReplace: orReplace, IfNotExists: ifNotExists}
}

func (b binder) createTable(s *ast.CreateTable) *CreateTable {
	table := &CreateTable{Creation: creation(s.Name, s.OrReplace, s.IfNotExists)}
	var names []string
	if s.Query != nil {
		rows := b.Query(s.Query, nil)
		columns := rows.Columns()
		names = query.Rename(table.Name, query.ColumnNames(columns), s.Names)
		table.Rows, table.NotNull = &relational.Project{Input: rows}, make([]bool, len(columns))
		for i, column := range columns {
			field := vec.Field{Name: names[i], Type: storedType(column.Type)}
			table.Fields = append(table.Fields, field)
			table.Rows.Outputs = append(table.Rows.Outputs, b.IDs.Define(field.Name, query.Convert(s.Query, column.Ref(), field)))
		}
	}
	seen := map[string]bool{}
	for _, column := range s.Columns {
		name := column.Name.Name
		if seen[strings.ToLower(name)] {
			query.Fail(column.Name, "column %q is defined twice", name)
		}
		seen[strings.ToLower(name)] = true
		names = append(names, name)
		table.Fields = append(table.Fields, vec.Field{Name: name, Type: query.Type(column.Type)})
		table.NotNull = append(table.NotNull, column.NotNull)
	}
	if len(table.Fields) == 0 {
		query.Fail(s, "a table needs a column")
	}
	if s.PrimaryKey != nil {
		table.PrimaryKey = query.Positions(table.Name, names, s.PrimaryKey)
	}
	for _, field := range table.PrimaryKey {
		table.NotNull[field] = true
	}
	return table
}

// storedType returns t with INTEGER in the place of the type of a bare NULL.
func storedType(t vec.Type) vec.Type {
	switch t.Kind {
	case vec.KindNull:
		return vec.Integer
	case vec.KindList:
		return vec.ListOf(storedType(t.Elem()))
	}
	return t
}

func (b binder) createView(s *ast.CreateView) *CreateDefinition {
	view := &CreateDefinition{Creation: creation(s.Name, s.OrReplace, s.IfNotExists), Kind: ast.ViewObject, Text: s.Text}
	if _, exists := b.Catalog.Definition(view.Kind, view.Name); !exists || !s.IfNotExists {
		b.Parameters = nil // a stored text cannot have any
		b.View(s)
		view.DependsOn = b.DependsOn
	}
	return view
}

func (b binder) createGraph(s *ast.CreateGraph) *CreateDefinition {
	g := &CreateDefinition{Creation: creation(s.Name, s.OrReplace, s.IfNotExists), Kind: ast.GraphObject, Text: s.Text}
	if _, exists := b.Catalog.Definition(g.Kind, g.Name); !exists || !s.IfNotExists {
		b.Parameters = nil
		b.graphs.Create(s)
		g.DependsOn = b.DependsOn
	}
	return g
}
