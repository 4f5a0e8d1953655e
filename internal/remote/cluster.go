package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/remote/dialect"
	"github.com/trigon/trigon/internal/remote/spark"
	"github.com/trigon/trigon/loaders"
	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/parse"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// Cluster runs the statements of a script on Spark, one at a time. It changes nothing in
// Spark's catalog: the tables that the script creates live on the executors until Close.
type Cluster struct {
	catalog
	session *spark.Session
	views   int
	memo    pgq.Memo
}

// Receiver takes a statement's rows. One without a result calls neither method.
type Receiver interface {
	Start(fields []vec.Field) error
	Push(chunk *vec.Chunk) error
}

// Connect opens a session on the cluster at sc://HOST:PORT.
func Connect(ctx context.Context, url string, factorize pipeline.Choice) (*Cluster, error) {
	settings := maps.Clone(sparkSettings)
	settings["spark.sql.csv.parser.columnPruning.enabled"] = "false" // or a ragged row goes unnoticed
	session, err := spark.Connect(ctx, url, settings)
	if err != nil {
		return nil, err
	}
	return &Cluster{catalog: newCatalog(factorize), session: session}, nil
}

// Close ends the session.
func (c *Cluster) Close() { c.session.Close() }

// job is one statement on a cluster.
type job struct {
	*Cluster
	ctx       context.Context
	temporary []string                  // the views that end with it
	found     map[string]*dialect.Table // by name, or by the call that reads files
	lookupErr error
}

// Run runs one statement. If ctx ends, the cluster's job is interrupted.
func (c *Cluster) Run(ctx context.Context, text string, out Receiver) error {
	statement, err := parse.Statement(text)
	if err != nil {
		return err
	}
	return c.asJob(ctx, func(j *job) error { return j.run(statement, out) })
}

func (c *Cluster) asJob(ctx context.Context, work func(j *job) error) error {
	j := &job{Cluster: c, ctx: ctx, found: map[string]*dialect.Table{}}
	c.elsewhere = j.findTable
	defer func() { j.forget(j.temporary...) }()
	err := work(j)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func (j *job) bindOnSpark(statement ast.Statement) (pgq.Statement, error) {
	bound, err := j.bind(j.ctx, statement, pgq.Environment{
		Functions: tableFunctions(dialect.Spark, j.readFiles), FunctionFor: loaders.FunctionFor, Run: j.collect, Memo: &j.memo,
	})
	return bound, cmp.Or(j.lookupErr, err)
}

func (j *job) run(statement ast.Statement, out Receiver) error {
	explain, explaining := statement.(*ast.Explain)
	if explaining {
		if statement = explain.Statement; explain.Analyze {
			return notOnSpark(explain, "EXPLAIN ANALYZE")
		} else if _, ok := statement.(*ast.Query); !ok {
			return notOnSpark(explain, "EXPLAIN of anything but a query")
		}
	}
	if name := localOnly(statement); name != "" {
		return notOnSpark(statement, name)
	}
	if s, ok := statement.(*ast.Drop); ok {
		table, err := j.drop(s)
		if table != nil {
			j.forget(table.From)
		}
		return err
	}
	bound, err := j.bindOnSpark(statement)
	if err != nil {
		return err
	}
	switch b := bound.(type) {
	case *pgq.CreateDefinition:
		return j.define(b)
	case *pgq.CreateTable:
		return j.createTable(b)
	case *pgq.Insert:
		return j.insert(b)
	}
	if explaining {
		return j.explain(bound.(*pgq.Query).Plan, out)
	}
	return j.query(bound.(*pgq.Query).Plan, out)
}

func notOnSpark(at ast.Node, what string) error {
	return fault.At(at.Pos(), fault.Unsupported.Errorf("%s cannot be run on Spark", what))
}

// findTable looks in Spark's catalog. The binder has no way to hear of a failure, so the job keeps it.
func (j *job) findTable(name string) *dialect.Table {
	key := strings.ToLower(name)
	if table, known := j.found[key]; known || j.lookupErr != nil {
		return table
	}
	table, err := j.describe(name, dialect.Spark.TableName(name))
	if j.found[key] = table; !errors.Is(err, spark.ErrNoTable) {
		j.lookupErr = err
	}
	return table
}

func (j *job) describe(title, from string) (*dialect.Table, error) {
	columns, err := j.session.Columns(j.ctx, from)
	if err != nil {
		return nil, err
	}
	table := &dialect.Table{Title: title, From: from}
	for _, column := range columns {
		table.Columns = append(table.Columns, column.Field)
	}
	if slices.ContainsFunc(columns, func(c spark.Column) bool { return !c.Exact }) {
		return dialect.Spark.Converted(title, from, table.Columns, table.Columns)
	}
	return table, nil
}

// compile returns a plan's SQL, having run the parts of it that SQL cannot say or would compute twice.
func (j *job) compile(plan relational.Node) (string, error) {
	plan, err := j.optimize(plan)
	if err == nil {
		plan, err = j.stage(plan)
	}
	if err != nil {
		return "", err
	}
	return dialect.Spark.Query(plan)
}

func (j *job) query(plan *relational.Project, out Receiver) error {
	text, err := j.compile(plan)
	if err != nil {
		return err
	}
	var fields []vec.Field
	var types []vec.Type
	for _, column := range plan.Columns() {
		fields, types = append(fields, vec.Field{Name: column.Name, Type: column.Type}), append(types, column.Type)
	}
	if err := out.Start(fields); err != nil {
		return err
	}
	return j.session.Query(j.ctx, text, types, out.Push)
}

func (j *job) explain(plan relational.Node, out Receiver) error {
	plan, err := j.optimize(plan)
	if err != nil {
		return err
	}
	text, err := dialect.Spark.Query(plan)
	if err != nil { // it runs in rounds, if at all
		text = relational.Text(plan)
	}
	if err := out.Start([]vec.Field{{Name: "plan", Type: vec.Varchar}}); err != nil {
		return err
	}
	for line := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
		if err := out.Push(&vec.Chunk{Len: 1, Cols: []vec.Vector{vec.Constant(vec.VarcharOf(line))}}); err != nil {
			return err
		}
	}
	return nil
}

// rows is a Receiver of few rows.
type rows [][]vec.Value

func (*rows) Start([]vec.Field) error { return nil }

func (r *rows) Push(chunk *vec.Chunk) error {
	for i := range chunk.Len {
		row := make([]vec.Value, len(chunk.Cols))
		for column := range row {
			row[column] = chunk.Cols[column].Value(i)
			row[column].Str = strings.Clone(row[column].Str)
		}
		*r = append(*r, row)
	}
	return nil
}

// collect runs one of the binder's checks on the data.
func (j *job) collect(plan *relational.Project) ([][]vec.Value, error) {
	var found rows
	err := j.query(plan, &found)
	return found, err
}

// firstRow returns the first row of Spark SQL, or nil.
func (j *job) firstRow(query string, types ...vec.Type) ([]vec.Value, error) {
	var found rows
	if err := j.session.Query(j.ctx, query+" LIMIT 1", types, found.Push); err != nil || len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

func (c *Cluster) newView() string {
	c.views++
	return fmt.Sprint("trigon_view", c.views)
}

// keep runs Spark SQL, and returns a view of its rows that lasts as long as the job.
func (j *job) keep(query string) (string, error) {
	view := j.newView()
	j.temporary = append(j.temporary, view)
	return view, j.session.Keep(j.ctx, view, query)
}

func (j *job) forget(views ...string) {
	for _, view := range views {
		j.session.Forget(j.ctx, view)
	}
}
