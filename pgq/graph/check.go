package graph

import (
	"fmt"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// check names a question about the data of a graph.
type check struct {
	definition string
	table      int
	question   string
}

// answer returns the outcome of a check on tables, which is computed once for their versions.
func answer[T any](question string, compute func() T, tables ...*table) T {
	g := tables[0].graph
	key := check{g.syntax.Text, tables[0].number, question}
	if known, ok := g.checked[key]; ok {
		return known.(T)
	}
	memo, versions := g.Memo, []any(nil)
	for _, t := range tables {
		if t.source.Versions == nil {
			memo = nil
		}
		versions = append(versions, t.source.Versions...)
	}
	outcome := query.Remember(memo, key, versions, compute)
	g.checked[key] = outcome
	return outcome
}

// firstRow runs a plan until it gives a row, and returns the values of exprs in it, or nil.
func (g *graph) firstRow(at ast.Node, plan relational.Node, exprs ...*expr.Expr) []vec.Value {
	project := &relational.Project{Input: &relational.Limit{Input: plan, Count: 1}}
	for _, e := range exprs {
		project.Outputs = append(project.Outputs, g.IDs.Define("key", e))
	}
	found, err := g.Run(project)
	query.Check(at, err)
	if len(found) == 0 {
		return nil
	}
	return found[0]
}

// checkKey stops binding if a vertex table's key is NULL or repeated.
func (t *table) checkKey(at ast.Node) { t.checkUnique(at, t.key) }

// checkUnique stops binding if two rows agree in columns, or if they are the key and one is NULL.
func (t *table) checkUnique(at ast.Node, columns []int) {
	g := t.graph
	if stored := t.source.Table; g.Run == nil || columns[0] == rowNumber || stored != nil && sameColumns(columns, stored.PrimaryKey) {
		return
	}
	problem := answer(fmt.Sprint("unique ", columns), func() string { return t.keyProblem(at, columns) }, t)
	if problem != "" {
		query.Check(at, fault.Constraint.Errorf("vertex table %q of property graph %q has %s", t.name, g.syntax.Name.Name, problem))
	}
}

func (t *table) keyProblem(at ast.Node, columns []int) string {
	g, r := t.graph, t.open(at, t.name)
	count := g.Aggregate(at, "count")
	groups := &relational.Aggregate{Calls: []relational.AggregateCall{count}}
	var key []*expr.Expr
	for _, column := range columns {
		group := g.IDs.Define("key", r.column(column))
		groups.Groups, key = append(groups.Groups, group), append(key, group.Column.Ref())
	}
	groups.Input = r.plan()
	repeated, complete := expr.Predicate(expr.OpGt, count.Column.Ref(), query.BigInt(1)), query.All(notNull(key)...)
	wrong := query.All(repeated, complete)
	if sameColumns(columns, t.key) {
		wrong = query.Any(repeated, query.Not(complete))
	}
	found := g.firstRow(at, query.Where(groups, wrong), key...)
	if found == nil {
		return ""
	}
	adjective, texts := "repeated", make([]string, len(found))
	for i, value := range found {
		if texts[i] = value.String(); value.Null {
			adjective, texts[i] = "NULL", "NULL"
		}
	}
	return fmt.Sprintf("a %s key: (%s) = (%s)", adjective, t.columnList(columns), strings.Join(texts, ", "))
}

func notNull(exprs []*expr.Expr) []*expr.Expr {
	tests := make([]*expr.Expr, len(exprs))
	for i, e := range exprs {
		tests[i] = expr.Predicate(expr.OpIsNotNull, e)
	}
	return tests
}

// mayHaveLoops reports whether an edge of t may lead from a vertex to itself. It looks only if the answer is remembered.
func (t *table) mayHaveLoops(at ast.Node) bool {
	source, destination := &t.ends[0], &t.ends[1]
	if source.vertex != destination.vertex {
		return false
	}
	if t.graph.Run == nil || !source.holdsKey || !destination.holdsKey || t.source.Versions == nil {
		return true
	}
	return answer(fmt.Sprint("loops ", source.columns, destination.columns), func() bool {
		r := t.open(at, t.name)
		from, to := source.vertex.identity(r.columns(source.columns)), source.vertex.identity(r.columns(destination.columns))
		return t.graph.firstRow(at, query.Where(r.plan(), from.sameAs(at, to)...), query.BigInt(1)) != nil
	}, t)
}

// soundness says which rows of an edge table may fail to name a vertex at one end.
type soundness uint8

const (
	sound     soundness = iota // none
	nullsOnly                  // those with a NULL there
	dangling                   // any
)

func (e *end) soundness(at ast.Node) soundness {
	g := e.edge.graph
	e.vertex.checkUnique(at, e.references)
	// The check costs as much as the join that it saves, so it pays only if it is remembered.
	if g.Run == nil || !e.holdsKey || e.edge.source.Versions == nil || e.vertex.source.Versions == nil {
		return dangling
	}
	return answer(fmt.Sprint("sound ", e.columns, e.vertex.number), func() soundness {
		if e.withinDenseKeys() || !e.strays(at, true) {
			return sound
		}
		if !e.strays(at, false) {
			return nullsOnly
		}
		return dangling
	}, e.edge, e.vertex)
}

// withinDenseKeys reports whether statistics alone show that every row names a vertex:
// the keys, being unique, fill a range that holds the edges' values.
func (e *end) withinDenseKeys() bool {
	edge, vertex := e.edge.source.Table, e.vertex.source.Table
	if edge == nil || vertex == nil || len(e.columns) > 1 || slotType(e.edge.columnType(e.columns[0])) != vec.BigInt {
		return false
	}
	values, keys := edge.Relation.Stats(e.columns[0]), vertex.Relation.Stats(e.references[0])
	vertices, exact := vertex.Relation.Rows()
	return exact && keys.Bounded && values.Bounded && values.NoNulls && keys.Max.I64-keys.Min.I64 == vertices-1 &&
		keys.Min.I64 <= values.Min.I64 && values.Max.I64 <= keys.Max.I64
}

// strays reports whether some row names no vertex, counting those with a NULL or not.
func (e *end) strays(at ast.Node, countNulls bool) bool {
	r := e.edge.open(at, e.edge.name)
	values := r.columns(e.columns)
	plan := r.plan()
	if !countNulls {
		plan = query.Where(plan, notNull(values)...)
	}
	return e.edge.graph.firstRow(at, e.join(relational.AntiJoin, plan, r, e.vertex.open(at, e.vertex.name)), values...) != nil
}

// join joins plan, which has the rows of edges, with the vertices that they name.
func (e *end) join(kind relational.JoinKind, plan relational.Node, edges, vertices *rows) relational.Node {
	join := &relational.Join{Kind: kind, Left: plan}
	for i, column := range e.columns {
		join.Conditions = append(join.Conditions, equal(edges.at, edges.column(column), vertices.column(e.references[i])))
	}
	join.Right = vertices.plan()
	return join
}
