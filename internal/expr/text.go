package expr

import (
	"strconv"
	"strings"

	"github.com/trigon/trigon/vec"
)

var opText = [...]string{
	OpAnd: "AND", OpOr: "OR", OpIsNull: "IS NULL", OpIsNotNull: "IS NOT NULL",
	OpEq: "=", OpNe: "<>", OpLt: "<", OpLe: "<=", OpGt: ">", OpGe: ">=",
	OpDistinct: "IS DISTINCT FROM", OpNotDistinct: "IS NOT DISTINCT FROM",
}

// String renders e for people to read, as in EXPLAIN.
func (e *Expr) String() string {
	switch e.Op {
	case OpColumn:
		return e.Name
	case OpConst:
		return literal(e.Value)
	case OpParameter:
		return "$" + strconv.Itoa(int(e.Column)+1)
	case OpCall:
		return callText(e)
	case OpCast:
		return "CAST(" + e.Args[0].String() + " AS " + e.Type.String() + ")"
	case OpTryCast:
		return "TRY_CAST(" + e.Args[0].String() + " AS " + e.Type.String() + ")"
	case OpNot:
		return "(NOT " + e.Args[0].String() + ")"
	case OpIsNull, OpIsNotNull:
		return "(" + e.Args[0].String() + " " + opText[e.Op] + ")"
	case OpIn:
		return "(" + e.Args[0].String() + " IN (" + join(e.Args[1:], ", ") + "))"
	case OpCase:
		text, last := []string{"CASE"}, len(e.Args)-1
		for i := 0; i < last; i += 2 {
			text = append(text, "WHEN", e.Args[i].String(), "THEN", e.Args[i+1].String())
		}
		return strings.Join(append(text, "ELSE", e.Args[last].String(), "END"), " ")
	case OpCoalesce:
		return "coalesce(" + join(e.Args, ", ") + ")"
	}
	return "(" + join(e.Args, " "+opText[e.Op]+" ") + ")"
}

func literal(v vec.Value) string {
	if v.Null || v.Type.IsNumeric() || v.Type == vec.Boolean || v.Type.Kind == vec.KindList {
		return v.String()
	}
	return "'" + strings.ReplaceAll(v.String(), "'", "''") + "'"
}

func callText(e *Expr) string {
	switch {
	case !isOperator(e.Name):
		return e.Name + "(" + join(e.Args, ", ") + ")"
	case len(e.Args) == 1:
		return "(" + e.Name + e.Args[0].String() + ")"
	}
	return "(" + join(e.Args, " "+e.Name+" ") + ")"
}

func isOperator(name string) bool { return name != "" && (name[0] < 'a' || name[0] > 'z') }

func (a Aggregate) String() string {
	args := join(a.Args, ", ")
	if a.Name == "count" && args == "" {
		args = "*"
	}
	if a.Distinct {
		args = "DISTINCT " + args
	}
	if len(a.OrderBy) > 0 {
		args += " ORDER BY " + join(a.OrderBy, ", ")
	}
	text := a.Name + "(" + args + ")"
	if a.Filter != nil {
		text += " FILTER " + a.Filter.String()
	}
	if a.Weight != nil {
		text += " WEIGHT " + a.Weight.String()
	}
	return text
}

func (o Order) String() string {
	text := o.Expr.String()
	if o.Descending {
		text += " DESC"
	}
	if o.NullsFirst {
		text += " NULLS FIRST"
	}
	return text
}

func join[T interface{ String() string }](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, separator)
}

func typeList(exprs []*Expr) string {
	const most = 8
	all := TypesOf(exprs)
	if len(all) > most {
		return join(all[:most], ", ") + ", ..."
	}
	return join(all, ", ")
}

// TypesOf returns the type of each expression.
func TypesOf(exprs []*Expr) []vec.Type {
	all := make([]vec.Type, len(exprs))
	for i, e := range exprs {
		all[i] = e.Type
	}
	return all
}
