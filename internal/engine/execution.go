package engine

import (
	"context"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/physical"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/storage"
	"github.com/trigon/trigon/loaders"
	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/relational/optimize"
	"github.com/trigon/trigon/vec"
)

// execution is one run of one statement.
type execution struct {
	session    *Session
	db         *Database
	config     *config
	query      *pipeline.Query
	files      loaders.Host
	cancel     context.CancelCauseFunc
	parameters []vec.Value

	snapshot *storage.Snapshot
	tx       *transaction // set once the statement may write
	ownsTx   bool
	ids      relational.IDs
	changed  int64
	result   *Rows // held back until the change that it reports is committed

	profiling bool
	profile   *pipeline.Profile // of the last plan built while profiling
}

func (x *execution) close() {
	x.query.Close()
	x.files.Close()
	x.see(nil)
	if x.ownsTx {
		x.tx.rollback()
	}
}

// see replaces the snapshot that the statement binds against.
func (x *execution) see(snapshot *storage.Snapshot) {
	if x.snapshot != nil {
		x.snapshot.Release()
	}
	x.snapshot = snapshot
}

// read takes the snapshot for a statement that changes nothing.
func (x *execution) read() error {
	tx := x.tx
	if tx == nil {
		tx = x.session.transaction()
	}
	if tx == nil {
		x.see(x.db.store.Snapshot())
		return nil
	}
	snapshot, err := tx.view()
	x.see(snapshot)
	return err
}

// write runs change as the database's writer: in the open transaction, or else in one of its own.
func (x *execution) write(change func() error) error {
	outermost := x.tx == nil
	if outermost {
		if x.tx = x.session.transaction(); x.tx == nil {
			x.tx, x.ownsTx = &transaction{}, true
		}
	}
	if err := x.tx.write(x.query.Context, x.db.store); err != nil {
		return err
	}
	if err := x.read(); err != nil {
		return err
	}
	if err := change(); err != nil || !outermost || !x.ownsTx {
		return err
	}
	if err := x.query.Context.Err(); err != nil {
		return err
	}
	return x.tx.commit()
}

// run executes any statement.
func (x *execution) run(statement ast.Statement, out Receiver) error {
	switch s := statement.(type) {
	case *ast.Transaction:
		if s.Op == "BEGIN" {
			return x.begin(Deferred)
		}
		return x.session.end(s.Op == "COMMIT")
	case *ast.Explain:
		return x.explain(s, out)
	case *ast.Drop:
		return x.write(func() error { return x.drop(s) })
	}
	if writes(statement) {
		if err := x.write(func() error { return x.bindAndRun(statement, out) }); err != nil || x.result == nil {
			return err
		}
		return x.result.SendTo(out)
	}
	if err := x.read(); err != nil {
		return err
	}
	if show, ok := statement.(*ast.Show); ok {
		return x.show(show, out)
	}
	return x.bindAndRun(statement, out)
}

func writes(statement ast.Statement) bool {
	switch s := statement.(type) {
	case *ast.CreateTable, *ast.CreateView, *ast.CreateGraph, *ast.Insert, *ast.Update, *ast.Delete, *ast.CopyFrom:
		return true
	case *ast.CallStatement:
		return isProcedure(s.Call.Name)
	}
	return false
}

func (x *execution) bindAndRun(statement ast.Statement, out Receiver) error {
	if skip, err := x.alreadyExists(statement); skip || err != nil {
		return err
	}
	bound, err := x.bind(statement, false)
	if err != nil {
		return err
	}
	switch b := bound.(type) {
	case *pgq.Query:
		source, err := x.compile(b.Plan)
		if err != nil {
			return err
		}
		return x.stream(fieldsOf(b.Plan), source, out)
	case *pgq.Set:
		return fault.At(statement.Pos(), x.db.set(b))
	case *pgq.CopyTo:
		return x.copyTo(b)
	case *pgq.Call:
		return x.call(b, statement.Pos())
	}
	return x.change(bound)
}

func (x *execution) bind(statement ast.Statement, placeholders bool) (pgq.Statement, error) {
	env := pgq.Environment{
		Catalog: catalog{x.snapshot}, IDs: &x.ids, Memo: &x.db.memo, Run: x.collect,
		Parameters: x.parameters, Placeholders: placeholders,
	}
	addFiles(&env)
	return pgq.Bind(x.query.Context, statement, env)
}

func (x *execution) optimize(plan relational.Node) (relational.Node, error) {
	if !x.db.optimizes {
		return optimize.Minimal(plan, &x.ids, x.config.Settings)
	}
	return optimize.Plan(plan, &x.ids, x.config.Settings)
}

func (x *execution) build(plan relational.Node) (source pipeline.Source, err error) {
	source, x.profile, err = physical.Build(plan, physical.Options{Settings: x.config.Settings, Profile: x.profiling})
	return source, err
}

// compile turns a bound plan into something that runs.
func (x *execution) compile(plan *relational.Project) (pipeline.Source, error) {
	optimized, err := x.optimize(plan)
	if err != nil {
		return nil, err
	}
	return x.build(optimized)
}

// collect runs one of the binder's checks on the data.
func (x *execution) collect(plan *relational.Project) ([][]vec.Value, error) {
	source, err := x.compile(plan)
	if err != nil {
		return nil, err
	}
	var rows Rows
	err = x.stream(nil, source, &rows)
	return rows.Values, err
}

func fieldsOf(plan *relational.Project) []vec.Field {
	columns := plan.Columns()
	fields := make([]vec.Field, len(columns))
	for i, column := range columns {
		fields[i] = vec.Field{Name: column.Name, Type: column.Type}
	}
	return fields
}
