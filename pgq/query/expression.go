package query

import (
	"cmp"
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/vec"
)

// Expr binds an expression.
func (c *Clause) Expr(e ast.Expr) *expr.Expr {
	c.count(e, 1)
	bound := c.patternExpr(e)
	if bound == nil {
		bound = c.sqlExpr(e)
	}
	CheckLimit(e, c.size(bound), maxExpressionSize, "operations in one expression")
	CheckLimit(e, bound.Type.ListDepth(), maxListDepth, "levels of lists in a type")
	return bound
}

func (c *Clause) exprs(list []ast.Expr) []*expr.Expr {
	bound := make([]*expr.Expr, len(list))
	for i, e := range list {
		bound[i] = c.Expr(e)
	}
	return bound
}

// patternExpr lets the graph patterns around c bind the operations on their variables.
func (c *Clause) patternExpr(e ast.Expr) *expr.Expr {
	switch e.(type) {
	case *ast.Call, *ast.Binary, *ast.IsNull, *ast.IsEndOf, *ast.IsLabeled:
		for level := range c.enclosing {
			if level.scope.Names == nil {
				continue
			}
			if bound := level.scope.Names.Bind(c, e); bound != nil {
				level.reads++
				return bound
			}
		}
	}
	return nil
}

func (c *Clause) sqlExpr(e ast.Expr) *expr.Expr {
	switch e := e.(type) {
	case *ast.Literal:
		return literal(e)
	case *ast.Interval:
		return c.interval(e)
	case *ast.Parameter:
		return c.parameter(e)
	case *ast.ColumnRef:
		return c.column(e)
	case *ast.Unary:
		return c.unary(e)
	case *ast.Binary:
		return c.binary(e)
	case *ast.Logical:
		return c.logical(e)
	case *ast.IsNull:
		return expr.Predicate(expr.OpIsNull, c.Expr(e.Operand))
	case *ast.Between:
		return c.between(e)
	case *ast.Like:
		return c.like(e)
	case *ast.InList:
		return c.inList(e)
	case *ast.Quantified:
		return c.quantified(e)
	case *ast.Exists:
		return c.exists(e)
	case *ast.Subquery:
		return c.scalarSubquery(e)
	case *ast.Case:
		return c.caseExpr(e)
	case *ast.Cast:
		if e.Try {
			return Must(e)(expr.TryCast(c.Expr(e.Operand), Type(e.Type)))
		}
		return Must(e)(expr.Cast(c.Expr(e.Operand), Type(e.Type)))
	case *ast.List:
		return Call(e, "list_value", c.exprs(e.Items)...)
	case *ast.Index:
		return Call(e, "list_extract", c.Expr(e.Operand), c.Expr(e.Index))
	case *ast.Slice:
		return Call(e, "list_slice", c.Expr(e.Operand), c.exprOr(e.From, BigInt(1)), c.exprOr(e.To, BigInt(-1)))
	case *ast.Call:
		return c.call(e)
	}
	c.failMisplaced(e)
	return nil
}

func (c *Clause) failMisplaced(e ast.Expr) {
	switch e := e.(type) {
	case *ast.Star:
		Fail(e, "* is not allowed here")
	case *ast.Default:
		Fail(e, "DEFAULT is allowed only as a whole value of INSERT or UPDATE")
	case *ast.Row:
		Refuse(e, "a row of values in parentheses can only be compared")
	case *ast.IsEndOf:
		Fail(e.Vertex, "%q is not a variable of a graph pattern", e.Vertex.Name)
	case *ast.IsLabeled:
		Fail(e.Element, "%q is not a variable of a graph pattern", e.Element.Name)
	}
	Refuse(e, "this expression is not supported")
}

func (c *Clause) exprOr(e ast.Expr, absent *expr.Expr) *expr.Expr {
	if e == nil {
		return absent
	}
	return c.Expr(e)
}

func (c *Clause) unary(u *ast.Unary) *expr.Expr {
	if u.Op == "NOT" {
		return Not(c.Condition(u.Operand))
	}
	operand := c.Expr(u.Operand)
	if u.Op == "+" {
		if !operand.Type.IsNumeric() && operand.Type != vec.Null {
			Fail(u, "+ needs a number, not %s", operand.Type)
		}
		return operand
	}
	return Call(u, u.Op, operand)
}

func (c *Clause) binary(b *ast.Binary) *expr.Expr {
	if op, ok := comparisons[b.Op]; ok {
		ordered := op != expr.OpEq && op != expr.OpNe
		return compareRows(b, op, c.row(b.Left, ordered), c.row(b.Right, ordered))
	}
	return Call(b, b.Op, c.Expr(b.Left), c.Expr(b.Right))
}

func (c *Clause) caseExpr(e *ast.Case) *expr.Expr {
	var operand *expr.Expr
	if e.Operand != nil {
		operand = c.once(e.Operand)
	}
	args := make([]*expr.Expr, 0, 2*len(e.Whens)+1)
	for _, when := range e.Whens {
		if operand == nil {
			args = append(args, c.Condition(when.Condition))
		} else {
			args = append(args, Must(when.Condition)(expr.Compare(expr.OpEq, operand, c.Expr(when.Condition))))
		}
		args = append(args, c.Expr(when.Result))
	}
	return Must(e)(expr.Case(append(args, c.exprOr(e.Else, Null(vec.Null)))...))
}

func (c *Clause) call(call *ast.Call) *expr.Expr {
	if len(call.Named) > 0 {
		Fail(call.Named[0].Name, "%s takes no named arguments", call.Name)
	}
	if call.IgnoreNulls {
		Refuse(call, "IGNORE NULLS is not supported")
	}
	if call.Name == "unnest" {
		CheckPlain(call)
		return c.unnest(call)
	}
	kind, err := functionClass(call.Name)
	if err != nil && slices.Contains(c.TableFunctions(), call.Name) {
		Fail(call, "%s gives a table; write FROM %[1]s(...)", call.Name)
	}
	Check(call, err)
	switch {
	case call.Over != nil:
		return c.window(call)
	case kind == expr.AggregateFunction:
		return c.aggregate(call)
	case kind == expr.WindowFunction:
		Fail(call, "%s needs an OVER clause", call.Name)
	}
	CheckPlain(call)
	result := Call(call, call.Name, c.exprs(call.Args)...)
	if len(call.Args) == 0 && expr.Volatile(result) {
		c.versions = append(c.versions, nil)
	}
	return result
}

// CheckPlain refuses the parts of a call that only aggregates and window functions have.
func CheckPlain(call *ast.Call) {
	if call.Star || call.Distinct || call.OrderBy != nil || call.Filter != nil || call.Over != nil || call.IgnoreNulls {
		Fail(call, "%s is not an aggregate, so it takes no *, DISTINCT, ORDER BY, FILTER or OVER", call.Name)
	}
}

func functionClass(name string) (expr.Class, error) {
	f, err := expr.Lookup(cmp.Or(orderedSetFunctions[name], name))
	if err != nil {
		return 0, err
	}
	return f.Class, nil
}

// IsAggregate reports whether call is one of an aggregate function, without OVER.
func IsAggregate(call *ast.Call) bool {
	class, err := functionClass(call.Name)
	return err == nil && class == expr.AggregateFunction && call.Over == nil
}
