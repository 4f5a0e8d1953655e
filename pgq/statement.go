package pgq

import (
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// Statement is a bound statement: one of the pointer types of this file.
// Its plans are not yet optimized.
type Statement interface{ statement() }

// Query gives rows. The names of Plan's columns are those of the result.
type Query struct {
	Plan *relational.Project
	// Reusable says that the plan holds until the catalog or a table changes: it reads no file.
	Reusable bool
}

// Creation is what the CREATE statements share. The engine decides what a taken name means.
type Creation struct {
	Name                   string
	At                     fault.Position // of the name
	OrReplace, IfNotExists bool
}

// CreateTable makes a table.
type CreateTable struct {
	Creation
	Fields     []vec.Field
	NotNull    []bool // by field; true for those of the primary key
	PrimaryKey []int
	Rows       *relational.Project // nil without AS
}

// CreateDefinition stores a view or a property graph.
type CreateDefinition struct {
	Creation
	Kind      ast.ObjectKind
	Text      string
	DependsOn []string // the tables and views that it reads, directly or not
}

// Insert appends Rows, which has each of the table's fields, in order and in its type.
type Insert struct {
	Table string
	Rows  *relational.Project
}

// Update replaces rows. Rows has a row id and then the new values of Changed, once for each row.
type Update struct {
	Table   string
	Changed []int // the fields that are set
	Rows    *relational.Project
}

// Delete removes the rows whose ids are the one column of Rows, each of them once.
type Delete struct {
	Table string
	Rows  *relational.Project
}

// CopyTo writes Rows to a file.
type CopyTo struct {
	Rows    *relational.Project
	Path    string
	Options map[string]vec.Value
}

// Call is CALL of something that is no table function; CALL of a table function is a [Query].
type Call struct {
	Name    string
	Args    []vec.Value
	Options map[string]vec.Value
}

// Set changes a setting or, if Reset, gives it its default.
type Set struct {
	Name  string
	Value vec.Value
	Reset bool
}

func (*Query) statement()            {}
func (*CreateTable) statement()      {}
func (*CreateDefinition) statement() {}
func (*Insert) statement()           {}
func (*Update) statement()           {}
func (*Delete) statement()           {}
func (*CopyTo) statement()           {}
func (*Call) statement()             {}
func (*Set) statement()              {}
