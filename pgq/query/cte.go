package query

import (
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// cte is one entry of a WITH clause, linked to those that its query sees. It is bound when it is
// first read.
type cte struct {
	ast.CTE
	enclosing    *cte
	outer        *Clause
	mayRecurse   bool
	table        *relational.TempTable // what Read nodes refer to
	plan         *relational.Project   // the rows of table, until define places them
	columns      []expr.Column
	boundBefore  bool
	binding      bool // its own query is being bound
	previousRead bool // and that query has read it
}

// declare makes the CTEs of q visible.
func (b *Binder) declare(q *ast.Query, outer *Clause) {
	seen := map[string]bool{}
	for _, syntax := range q.With {
		name := strings.ToLower(syntax.Name.Name)
		if seen[name] {
			Fail(syntax.Name, "WITH defines %q twice", syntax.Name.Name)
		}
		seen[name] = true
		syntax.Query = unwrapped(syntax.Query)
		b.ctes = &cte{CTE: syntax, enclosing: b.ctes, outer: outer, mayRecurse: q.Recursive}
	}
	CheckLimit(q, len(q.With), maxJoins, "CTEs in one WITH clause")
}

// unwrapped returns q without parentheses around the whole of it.
func unwrapped(q *ast.Query) *ast.Query {
	if inner, ok := q.Body.(*ast.Query); ok && q.With == nil && q.OrderBy == nil && q.Limit == nil && q.Offset == nil {
		return unwrapped(inner)
	}
	return q
}

func (b *Binder) findCTE(name string) *cte {
	for c := b.ctes; c != nil; c = c.enclosing {
		if strings.EqualFold(c.Name.Name, name) {
			return c
		}
	}
	return nil
}

// readCTE returns the rows of c. One that is cheap or correlated is bound again for each reader;
// any other is read through a Read node, until define knows how many readers it has.
func (b *Binder) readCTE(at ast.Node, c *cte) relational.Node {
	switch {
	case c.binding:
		c.previousRead = true
	case c.plan == nil:
		reads := c.outer.Reads()
		plan := b.bindCTE(at, c)
		if c.NotMaterialized || c.outer.Reads() > reads || !c.Materialized && isCheap(plan) {
			return plan
		}
		c.table, c.plan, c.columns = &relational.TempTable{Name: c.Name.Name}, plan, plan.Columns()
	}
	read := &relational.Read{Table: c.table}
	for i, column := range c.columns {
		read.Fields, read.Cols = append(read.Fields, i), append(read.Cols, b.IDs.Column(column.Name, column.Type))
	}
	return read
}

// Reads counts the names that c, which may be nil, and the clauses around it have resolved.
// What is bound while it grows is correlated.
func (c *Clause) Reads() int {
	n := 0
	for level := range c.enclosing {
		n += level.reads
	}
	return n
}

func (b *Binder) bindCTE(at ast.Node, c *cte) (plan *relational.Project) {
	readers := b.ctes
	b.ctes = c.enclosing
	bind := func() {
		if op, ok := c.Query.Body.(*ast.SetOperation); ok && op.Op == "UNION" && c.mayRecurse {
			if plan = b.recursive(c, op); plan == nil {
				b.expand(at, func() { plan = b.Query(c.Query, c.outer) })
			}
		} else {
			plan = b.Query(c.Query, c.outer)
		}
	}
	if c.boundBefore {
		b.expand(at, bind)
	} else {
		c.boundBefore = true
		bind()
	}
	b.ctes = readers
	return plan
}

// recursive binds start UNION step, or returns nil if step does not read c.
func (b *Binder) recursive(c *cte, op *ast.SetOperation) *relational.Project {
	b.ctes = c
	b.declare(c.Query, c.outer)
	name := c.Name.Name
	c.Name.Name = "" // the start does not see the CTE
	start := b.body(op.Left, c.outer)
	c.Name.Name = name
	c.table, c.columns = &relational.TempTable{Name: name}, nil
	for _, output := range start.Outputs {
		t := output.Column.Type
		if t == vec.Null {
			t = vec.Integer
		}
		c.columns = append(c.columns, b.IDs.Column(output.Column.Name, t))
	}
	c.binding, c.previousRead = true, false
	step := b.body(op.Right, c.outer)
	c.binding = false
	if !c.previousRead {
		b.ctes = c.enclosing
		return nil
	}
	if q := c.Query; q.OrderBy != nil || q.Limit != nil || q.Offset != nil {
		Refuse(op, "a recursive CTE takes no ORDER BY, LIMIT or OFFSET; put it in the query that reads %q", name)
	}
	checkWidth(op.Right, op.Op, step, len(c.columns))
	node := &relational.Recursive{Table: c.table, Cols: c.columns, Start: relational.BranchOf(start), Step: relational.BranchOf(step), Distinct: !op.All}
	convertBranch(op.Left, node.Start, node.Cols)
	convertBranch(op.Right, node.Step, node.Cols)
	for inner := b.ctes; inner != c; inner = inner.enclosing {
		// Each round sees these anew, since they may read the round before.
		node.Start.Input = inner.define(node.Start.Input.(*relational.Project))
		node.Step.Input = inner.define(node.Step.Input.(*relational.Project))
	}
	return Only(node, node.Cols)
}

// isCheap reports whether computing n again costs no more than reading its rows back.
func isCheap(n relational.Node) bool {
	cheap := true
	relational.Walk(n, func(n relational.Node) {
		switch n := n.(type) {
		case *relational.Scan:
			_, stored := n.Relation.(scan.Versioned)
			cheap = cheap && stored
		case *relational.Project, *relational.Filter:
			cheap = cheap && !slices.ContainsFunc(relational.Exprs(n), expr.Volatile)
		default:
			cheap = false
		}
	})
	return cheap
}

// define gives the Read nodes of c beneath body their rows. A single reader takes the plan
// itself, unless it runs in every round of a recursion.
func (c *cte) define(body *relational.Project) *relational.Project {
	if c.plan == nil {
		return body
	}
	readers := c.readers(body)
	switch {
	case readers == 0:
		return body
	case readers > 1 || c.Materialized:
		return c.hold(body).(*relational.Project)
	}
	return relational.Rewrite(body, func(n relational.Node) relational.Node {
		read, ok := n.(*relational.Read)
		if !ok || read.Table != c.table {
			return n
		}
		inlined := &relational.Project{Input: c.plan}
		for i, field := range read.Fields {
			inlined.Outputs = append(inlined.Outputs, relational.Definition{Column: read.Cols[i], Expr: c.columns[field].Ref()})
		}
		return inlined
	}).(*relational.Project)
}

// readers counts the Read nodes of c, and those in the step of a recursion twice.
func (c *cte) readers(n relational.Node) int {
	switch n := n.(type) {
	case *relational.Read:
		if n.Table == c.table {
			return 1
		}
	case *relational.Recursive:
		return c.readers(n.Start.Input) + 2*min(c.readers(n.Step.Input), 1)
	}
	total := 0
	for _, input := range relational.Inputs(n) {
		total += c.readers(input)
	}
	return total
}

// hold puts a With node beneath the operators that keep the order of n's rows.
func (c *cte) hold(n relational.Node) relational.Node {
	switch n.(type) {
	case *relational.Project, *relational.Limit, *relational.Sort, *relational.Filter:
		return n.Map(relational.Mapper{Input: c.hold})
	}
	return &relational.With{Table: c.table, Definition: relational.BranchOf(c.plan), Body: n}
}
