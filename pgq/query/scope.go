package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
)

// Scope is the names that the expressions of one query see.
type Scope struct {
	// Outer is the clause of the enclosing query, or nil.
	Outer *Clause
	// Names, if not nil, gives the scope names that are not columns.
	Names Names

	columns      []namedColumn
	readsPattern bool // FROM has a GRAPH_TABLE, whose variables are easily taken for tables
}

// Names lets a graph pattern give its variables a meaning inside SQL expressions.
type Names interface {
	// Bind returns the meaning of e, which stands in clause c, or nil if it has none here.
	Bind(c *Clause, e ast.Expr) *expr.Expr
	// Variables lists the names, for suggestions.
	Variables() []string
}

type namedColumn struct {
	table, name string
	value       *expr.Expr
	merged      bool // by USING, so that only a qualified name finds it
}

// Add makes columns visible under a table's name.
func (s *Scope) Add(table string, columns []expr.Column, names []string) {
	for i, column := range columns {
		s.columns = append(s.columns, namedColumn{table: table, name: names[i], value: column.Ref()})
	}
}

// find returns the position of a column, or -1. The table may be "".
func (s *Scope) find(at ast.Node, table, name string) int {
	found := -1
	for i, c := range s.columns {
		if !strings.EqualFold(c.name, name) || !c.visibleIn(table) {
			continue
		}
		if found >= 0 {
			first := s.columns[found]
			if first.table == "" || c.table == "" || strings.EqualFold(first.table, c.table) {
				Fail(at, "column %q is ambiguous", name)
			}
			Fail(at, "column %q is ambiguous: write %s.%s or %s.%s", name, first.table, first.name, c.table, c.name)
		}
		found = i
	}
	return found
}

// visibleIn reports whether table.* holds c or, for no table, whether * does.
func (c namedColumn) visibleIn(table string) bool {
	if table == "" {
		return !c.merged
	}
	return strings.EqualFold(c.table, table)
}

// star returns the columns of table.*, or of *.
func (s *Scope) star(table string) []namedColumn {
	return slices.DeleteFunc(slices.Clone(s.columns), func(c namedColumn) bool { return !c.visibleIn(table) })
}

// enclosing yields c and the clauses around it, from the inside out.
func (c *Clause) enclosing(yield func(*Clause) bool) {
	for ; c != nil && yield(c); c = c.scope.Outer {
	}
}

// HasVariable reports whether c, which may be nil, stands within a graph pattern that declares name.
func (c *Clause) HasVariable(name string) bool {
	for level := range c.enclosing {
		if level.scope.Names != nil && IndexOf(level.scope.Names.Variables(), name) >= 0 {
			return true
		}
	}
	return false
}

// splitName returns the table, which may be "", and the column that ref names.
func splitName(ref *ast.ColumnRef) (table, name string) {
	parts := ref.Parts
	if len(parts) == 3 && strings.EqualFold(parts[0], defaultSchema) {
		parts = parts[1:]
	}
	return strings.Join(parts[:len(parts)-1], "."), parts[len(parts)-1]
}

func (c *Clause) column(ref *ast.ColumnRef) *expr.Expr {
	table, name := splitName(ref)
	for level := range c.enclosing {
		if e := level.ownColumn(c, ref, table, name); e != nil {
			level.reads++
			return e
		}
	}
	if table == "" {
		if function, ok := bareFunctions[strings.ToLower(name)]; ok {
			return c.Expr(&ast.Call{At: ref.At, Name: function})
		}
		for level := range c.enclosing {
			// In FROM unnest(l) AS x, x stands for the table's one column.
			if only := level.scope.star(name); len(only) == 1 {
				return c.column(&ast.ColumnRef{At: ref.At, Parts: []string{name, only[0].name}})
			}
		}
	}
	c.failUnknown(ref, table, name)
	return nil
}

// bareFunctions are those that are called without parentheses.
var bareFunctions = map[string]string{"current_date": "current_date", "current_timestamp": "now", "localtimestamp": "now"}

// ownColumn resolves a name that stands in clause user at c's own level, or returns nil.
func (c *Clause) ownColumn(user *Clause, ref *ast.ColumnRef, table, name string) *expr.Expr {
	if c.scope.Names != nil {
		return c.scope.Names.Bind(user, ref)
	}
	at := c.scope.find(ref, table, name)
	if table == "" && (at < 0 || c.prefersAlias(c.scope.columns[at].value)) {
		if e := c.alias(ref, name); e != nil {
			return e
		}
	}
	if at < 0 {
		return nil
	}
	value := c.scope.columns[at].value
	c.grouping.noteUse(ref, value)
	return value
}

func (c *Clause) failUnknown(at ast.Node, table, name string) {
	var tables, names []string
	for level := range c.enclosing {
		for _, column := range level.scope.columns {
			tables = append(tables, column.table)
			if column.visibleIn(table) {
				names = append(names, column.name)
			}
		}
		if level.scope.Names != nil {
			tables = append(tables, level.scope.Names.Variables()...)
		}
		if table == "" {
			for _, item := range level.items {
				names = append(names, item.alias)
			}
		}
	}
	var hint string
	if table == "" && c.scope.Names != nil {
		hint = "; a property is written variable.property, and a string in '"
	} else if table != "" && c.scope.readsPattern {
		hint = "; outside a GRAPH_TABLE, only the names in its COLUMNS are known"
	}
	switch {
	case table == "":
		Fail(at, "unknown column %q%s", name, cmp.Or(expr.Suggest(name, names), hint))
	case len(names) > 0:
		Fail(at, "table %q has no column %q%s", table, name, expr.Suggest(name, names))
	}
	Fail(at, "unknown table or variable %q%s", table, cmp.Or(expr.Suggest(table, tables), hint))
}

// ColumnNames returns the names of a query's columns as a table has them: a repeated name gets a number.
func ColumnNames(columns []expr.Column) []string {
	names := make([]string, len(columns))
	repeats := make(map[string]int, len(columns))
	for i, column := range columns {
		name, base := column.Name, strings.ToLower(column.Name)
		for repeats[strings.ToLower(name)] > 0 {
			name = fmt.Sprintf("%s_%d", column.Name, repeats[base])
			repeats[base]++
		}
		repeats[strings.ToLower(name)]++
		names[i] = name
	}
	return names
}

// Rename replaces the first names by those of a list such as AS t(a, b).
func Rename(what string, names []string, aliases []ast.Ident) []string {
	if len(aliases) == 0 {
		return names
	}
	if len(aliases) > len(names) {
		Fail(aliases[len(names)], "%q has %s, but %d are named", what, plural(len(names), "column"), len(aliases))
	}
	columns := make([]expr.Column, len(names))
	for i, name := range names {
		columns[i].Name = name
		if i < len(aliases) {
			columns[i].Name = aliases[i].Name
		}
	}
	return ColumnNames(columns)
}

// IndexOf returns where name is among names, in any letter case, or -1.
func IndexOf(names []string, name string) int {
	return slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) })
}

// Positions finds distinct columns among those of a table.
func Positions(table string, names []string, columns []ast.Ident) []int {
	positions := make([]int, 0, len(columns))
	for _, column := range columns {
		at := IndexOf(names, column.Name)
		if at < 0 {
			Fail(column, "table %q has no column %q%s", table, column.Name, expr.Suggest(column.Name, names))
		}
		if slices.Contains(positions, at) {
			Fail(column, "column %q is named twice", column.Name)
		}
		positions = append(positions, at)
	}
	return positions
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
