package remote

import (
	"fmt"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/remote/dialect"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// stage runs a plan's path searches, and its shared subplans, which Spark would compute
// for each use. It returns the plan with scans of their results in their place.
func (j *job) stage(plan relational.Node) (relational.Node, error) {
	s := &stager{job: j, shared: map[*relational.TempTable]*dialect.Table{}}
	plan = s.node(plan)
	return plan, s.err
}

type stager struct {
	*job
	shared    map[*relational.TempTable]*dialect.Table
	recursing int
	err       error
}

func (s *stager) node(n relational.Node) relational.Node {
	if s.err != nil {
		return n
	}
	switch n := n.(type) {
	case *relational.Recursive:
		s.recursing++ // what lies beneath may read the rows of each round
		defer func() { s.recursing-- }()
	case *relational.With:
		if s.recursing == 0 {
			s.shared[n.Table] = s.table(s.materialize(n.Definition.Input, n.Definition.Exprs), expr.TypesOf(n.Definition.Exprs))
			return s.node(n.Body)
		}
	case *relational.Read:
		if table := s.shared[n.Table]; table != nil {
			return &relational.Scan{Relation: table, Fields: n.Fields, Cols: n.Cols}
		}
	case *relational.PathSearch:
		if s.recursing == 0 {
			return s.search(n)
		}
	}
	return n.Map(relational.Mapper{Input: s.node})
}

func field(i int) string { return fmt.Sprint("f", i) }

// table describes rows whose columns field names.
func (*stager) table(from string, types []vec.Type) *dialect.Table {
	table := &dialect.Table{Title: "staged rows", From: from}
	for i, t := range types {
		table.Columns = append(table.Columns, vec.Field{Name: field(i), Type: t})
	}
	return table
}

// materialize keeps the values of exprs over input, and returns their view.
func (s *stager) materialize(input relational.Node, exprs []*expr.Expr) string {
	project := &relational.Project{Input: s.node(input)}
	for i, e := range exprs {
		project.Outputs = append(project.Outputs, s.ids.Define(field(i), e))
	}
	var query string
	if s.err == nil {
		query, s.err = dialect.Spark.Query(project)
	}
	return s.kept(query)
}

// kept is job.keep, unless something has failed.
func (s *stager) kept(query string) (view string) {
	if s.err == nil {
		view, s.err = s.keep(query)
	}
	return view
}
