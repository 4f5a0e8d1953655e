package engine

import (
	"context"
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/storage"
	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/relational"
)

// rowsOf returns the plan that a statement runs, or nil.
func rowsOf(bound pgq.Statement) *relational.Project {
	switch b := bound.(type) {
	case *pgq.Query:
		return b.Plan
	case *pgq.CreateTable:
		return b.Rows
	case *pgq.Insert:
		return b.Rows
	case *pgq.Update:
		return b.Rows
	case *pgq.Delete:
		return b.Rows
	case *pgq.CopyTo:
		return b.Rows
	}
	return nil
}

// change runs a bound statement that writes to the database.
func (x *execution) change(bound pgq.Statement) (err error) {
	var rows pipeline.Source
	if update, ok := bound.(*pgq.Update); ok && hasJoin(update.Rows) {
		// A join may scatter the rows, and storage rewrites a row group each time that it comes back to it.
		columns := update.Rows.Columns()
		sorted := &relational.Sort{Input: update.Rows, Keys: []expr.Order{{Expr: columns[0].Ref()}}}
		update.Rows = &relational.Project{Input: sorted, Outputs: relational.Keep(columns...)}
	}
	if plan := rowsOf(bound); plan != nil {
		if rows, err = x.compile(plan); err != nil {
			return err
		}
	}
	switch writer := x.tx.writer; b := bound.(type) {
	case *pgq.CreateDefinition:
		return x.create(b.Creation, b.Kind, func() error {
			return writer.Define(storage.Definition{Kind: storedKinds[b.Kind], Name: b.Name, SQL: b.Text, DependsOn: b.DependsOn})
		})
	case *pgq.CreateTable:
		schema := storage.Schema{Name: b.Name, Fields: b.Fields, NotNull: b.NotNull, PrimaryKey: b.PrimaryKey}
		return x.create(b.Creation, ast.TableObject, func() error {
			x.changed, err = writer.CreateTable(x.query, schema, rows)
			return err
		})
	case *pgq.Insert:
		x.changed, err = writer.Append(x.query, b.Table, rows)
	case *pgq.Update:
		x.changed, err = writer.Update(x.query, b.Table, b.Changed, rows)
	case *pgq.Delete:
		x.changed, err = writer.Delete(x.query, b.Table, rows)
	}
	return err
}

func hasJoin(plan relational.Node) bool {
	_, isJoin := plan.(*relational.Join)
	return isJoin || slices.ContainsFunc(relational.Inputs(plan), hasJoin)
}

// Append adds rows, which have the table's types, to a table.
func (s *Session) Append(ctx context.Context, table string, rows pipeline.Source) error {
	return s.execute(ctx, "", func(x *execution) error {
		return x.write(func() error {
			_, err := x.tx.writer.Append(x.query, table, rows)
			return err
		})
	})
}
