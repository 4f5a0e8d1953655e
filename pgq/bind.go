// Package pgq binds statements: it resolves their names and types against a catalog and gives
// the engine logical plans to run. Package query binds SQL, and package graph property graphs
// and their patterns, which become ordinary plan nodes.
//
// The package is part of the engine and is not offered as API.
package pgq

import (
	"context"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/graph"
	"github.com/trigon/trigon/pgq/parse"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// What the engine provides.
type (
	// Environment is what a statement is bound against.
	Environment = query.Environment
	// Catalog is one unchanging state of a database.
	Catalog = query.Catalog
	// Table is a stored table.
	Table = query.Table
	// Memo is kept from one statement of a database to the next.
	Memo = query.Memo
)

type binder struct {
	*query.Binder
	graphs *graph.Binder
}

// Bind binds any statement but DROP, SHOW, EXPLAIN and those of transactions, which name nothing
// that needs it. DESCRIBE gives a [Query], and COPY ... FROM an [Insert].
func Bind(ctx context.Context, statement ast.Statement, env Environment) (bound Statement, err error) {
	defer query.Catch(&err)
	return newBinder(ctx, env).statement(statement), nil
}

// Dependencies binds the stored text of a view or a property graph, and returns the names that it reads.
func Dependencies(ctx context.Context, text string, env Environment) (names []string, err error) {
	statement, err := parse.Statement(text)
	if err != nil {
		return nil, err
	}
	defer query.Catch(&err)
	b := newBinder(ctx, env)
	switch s := statement.(type) {
	case *ast.CreateView:
		b.View(s)
	case *ast.CreateGraph:
		b.graphs.Create(s)
	}
	return b.DependsOn, nil
}

func newBinder(ctx context.Context, env Environment) binder {
	b := binder{Binder: &query.Binder{Environment: env, Context: ctx}}
	b.graphs = graph.NewBinder(b.Binder)
	b.Graphs = b.graphs
	return b
}

func (b binder) statement(statement ast.Statement) Statement {
	switch s := statement.(type) {
	case *ast.Query:
		return b.result(b.Query(s, nil))
	case *ast.CreateTable:
		return b.createTable(s)
	case *ast.CreateView:
		return b.createView(s)
	case *ast.CreateGraph:
		return b.createGraph(s)
	case *ast.Insert:
		return b.insert(s)
	case *ast.Update:
		return b.update(s)
	case *ast.Delete:
		return b.delete(s)
	case *ast.CopyFrom:
		return b.copyFrom(s)
	case *ast.CopyTo:
		return &CopyTo{Rows: b.Query(s.Query, nil), Path: s.Path, Options: b.copyOptions(s.Options)}
	case *ast.CallStatement:
		return b.call(s.Call)
	case *ast.Describe:
		return b.result(b.describe(s))
	case *ast.Set:
		set := &Set{Name: strings.ToLower(s.Name.Name), Reset: s.Value == nil}
		if !set.Reset {
			set.Value = b.Word("a setting", s.Value)
		}
		return set
	}
	query.Refuse(statement, "this statement is not supported here")
	return nil
}

func (b binder) result(plan *relational.Project) *Query {
	return &Query{Plan: plan, Reusable: !b.Transient}
}

func (b binder) call(call *ast.Call) Statement {
	if slices.Contains(b.TableFunctions(), call.Name) {
		return b.statement(&ast.Query{At: call.At, Body: &ast.Select{
			At:    call.At,
			Items: []ast.SelectItem{{Expr: &ast.Star{At: call.At}}},
			From:  []ast.TableRef{&ast.TableFunction{At: call.At, Call: call}},
		}})
	}
	query.CheckPlain(call)
	bound := &Call{Name: call.Name, Options: b.Options(call.Named)}
	for _, arg := range call.Args {
		bound.Args = append(bound.Args, b.Constant("an argument of "+call.Name, arg))
	}
	return bound
}

func (b binder) copyOptions(options []ast.Option) map[string]vec.Value {
	named := make([]ast.NamedArg, len(options))
	for i, option := range options {
		named[i] = ast.NamedArg(option)
	}
	return b.Options(named)
}

// Fill returns a plan that was bound with placeholders, and may since have been optimized, for
// the given parameters. They have the types that it was bound with.
func Fill(plan relational.Node, parameters []vec.Value) relational.Node {
	fill := func(e *expr.Expr) *expr.Expr {
		if e.Op == expr.OpParameter {
			return expr.Const(parameters[e.Column])
		}
		// Scans skip rows by constants, so a cast of a parameter must become one.
		if e.Op == expr.OpCast && e.Args[0].Op == expr.OpConst {
			if value, err := expr.Fold(e); err == nil {
				return expr.Const(value)
			}
		}
		return e
	}
	var mapper relational.Mapper
	mapper = relational.Mapper{
		Input: func(n relational.Node) relational.Node { return n.Map(mapper) },
		Expr:  func(e *expr.Expr) *expr.Expr { return e.Rewrite(fill) },
	}
	return plan.Map(mapper)
}
