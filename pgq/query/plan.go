package query

import (
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// Where returns the rows of input that meet every condition.
func Where(input relational.Node, conditions ...*expr.Expr) relational.Node {
	if len(conditions) == 0 {
		return input
	}
	return &relational.Filter{Input: input, Conditions: conditions}
}

// Only returns the given columns of input.
func Only(input relational.Node, columns []expr.Column) *relational.Project {
	return &relational.Project{Input: input, Outputs: relational.Keep(columns...)}
}

// OneRow returns the relation of one row and no columns.
func OneRow() relational.Node { return &relational.Values{Rows: [][]*expr.Expr{{}}} }

// Null returns a NULL of type t.
func Null(t vec.Type) *expr.Expr { return expr.Const(vec.NullOf(t)) }

// BigInt returns a BIGINT constant.
func BigInt(n int) *expr.Expr { return expr.Const(vec.BigIntOf(int64(n))) }

// Text returns a VARCHAR constant.
func Text(s string) *expr.Expr { return expr.Const(vec.VarcharOf(s)) }

// Call calls a scalar function.
func Call(at ast.Node, name string, args ...*expr.Expr) *expr.Expr {
	return Must(at)(expr.Call(name, args...))
}

// Aggregate returns a call of an aggregate function, with a new column for its result.
func (b *Binder) Aggregate(at ast.Node, name string, args ...*expr.Expr) relational.AggregateCall {
	call, err := expr.BindAggregate(name, args...)
	Check(at, err)
	return relational.AggregateCall{Column: b.IDs.Column(call.String(), call.Type), Aggregate: call}
}

// Numbered returns input with a column that counts the rows of each partition from 1.
func (b *Binder) Numbered(input relational.Node, partition []*expr.Expr, order []expr.Order) (*relational.Window, expr.Column) {
	number := b.IDs.Column("row_number", vec.BigInt)
	window := expr.Window{
		Call:        expr.Aggregate{Name: "row_number", Type: vec.BigInt},
		PartitionBy: partition,
		OrderBy:     order,
		End:         expr.FrameBound{Kind: expr.CurrentRow},
	}
	return &relational.Window{Input: input, Calls: []relational.WindowCall{{Column: number, Window: window}}}, number
}

// FirstOfEach keeps the first row of each partition.
func (b *Binder) FirstOfEach(input relational.Node, partition []*expr.Expr, order []expr.Order) relational.Node {
	numbered, number := b.Numbered(input, partition, order)
	return Where(numbered, expr.Predicate(expr.OpEq, number.Ref(), BigInt(1)))
}

// Distinct returns the distinct values of columns, as new columns.
func (b *Binder) Distinct(input relational.Node, columns []expr.Column) *relational.Aggregate {
	return &relational.Aggregate{Input: input, Groups: b.copies(columns)}
}

func (b *Binder) copies(columns []expr.Column) []relational.Definition {
	definitions := make([]relational.Definition, len(columns))
	for i, column := range columns {
		definitions[i] = b.IDs.Define(column.Name, column.Ref())
	}
	return definitions
}
