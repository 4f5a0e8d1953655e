package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/relational"
)

// fromItem is an entry of FROM: its rows, and the names that it brings.
type fromItem struct {
	plan    relational.Node
	columns []namedColumn
	tables  int
}

// From joins the entries of a FROM clause to first, which may be nil, and adds their names to
// scope. As in DuckDB, an entry may read those before it with or without the word LATERAL.
func (b *Binder) From(first relational.Node, scope *Scope, refs []ast.TableRef) relational.Node {
	all := fromItem{plan: first, columns: scope.columns}
	for _, ref := range refs {
		if all.plan == nil {
			all = b.fromItem(ref, scope.Outer)
		} else {
			all = b.join(&ast.Join{At: ast.At(ref.Pos()), Kind: ast.CrossJoin, Right: ref}, all, scope.Outer)
		}
	}
	scope.columns, scope.readsPattern = all.columns, slices.ContainsFunc(refs, hasPattern)
	if all.plan == nil {
		return OneRow()
	}
	return all.plan
}

func hasPattern(ref ast.TableRef) bool {
	if join, ok := ref.(*ast.Join); ok {
		return hasPattern(join.Left) || hasPattern(join.Right)
	}
	_, ok := ref.(*ast.GraphTable)
	return ok
}

func (b *Binder) fromItem(ref ast.TableRef, outer *Clause) fromItem {
	b.count(ref, 1)
	if join, ok := ref.(*ast.Join); ok {
		return b.join(join, b.fromItem(join.Left, outer), outer)
	}
	source, name, alias := b.table(ref, outer)
	name = cmp.Or(alias.Name.Name, name)
	var scope Scope
	scope.Add(name, source.Columns, Rename(name, source.Names, alias.Columns))
	return fromItem{source.Plan, scope.columns, 1}
}

var joinKinds = [...]relational.JoinKind{
	ast.InnerJoin: relational.InnerJoin, ast.CrossJoin: relational.InnerJoin, ast.LeftJoin: relational.LeftJoin,
	ast.RightJoin: relational.RightJoin, ast.FullJoin: relational.FullJoin,
	ast.SemiJoin: relational.SemiJoin, ast.AntiJoin: relational.AntiJoin,
}

func (b *Binder) join(syntax *ast.Join, left fromItem, outer *Clause) fromItem {
	lateral := b.Clause("FROM", &Scope{Outer: outer, columns: left.columns})
	right := b.fromItem(syntax.Right, lateral)
	join := &relational.Join{Kind: joinKinds[syntax.Kind], Left: left.plan, Right: right.plan, Dependent: lateral.reads > 0}
	if join.Dependent && (syntax.Kind == ast.RightJoin || syntax.Kind == ast.FullJoin) {
		Fail(syntax, "the right side of a RIGHT or FULL JOIN cannot read the left side")
	}
	result := fromItem{join, slices.Concat(left.columns, right.columns), left.tables + right.tables}
	CheckLimit(syntax, result.tables, maxJoins, "tables in one FROM clause")
	if syntax.On != nil {
		result.plan = b.Clause("a join condition", &Scope{Outer: outer, columns: result.columns}).joinOn(join, syntax.On)
	} else if syntax.Kind != ast.CrossJoin {
		join.Conditions, result.columns = joinUsing(syntax, left.columns, right.columns)
	}
	if syntax.Kind == ast.SemiJoin || syntax.Kind == ast.AntiJoin {
		result.columns = left.columns
	}
	return result
}

// joinOn binds a join's condition. Its subqueries are joined to whichever side can supply them.
func (c *Clause) joinOn(join *relational.Join, on ast.Expr) relational.Node {
	condition := c.Condition(on)
	steps := *c.Steps
	if len(steps) > 0 && join.Kind == relational.InnerJoin {
		return steps.Filter(join, condition)
	}
	join.Conditions = expr.Conjuncts(condition)
	switch {
	case len(steps) == 0:
	case !steps.reads(join.Right.Columns()):
		join.Left = steps.Apply(join.Left)
	case !steps.reads(join.Left.Columns()):
		join.Right = steps.Apply(join.Right)
	case join.Kind == relational.FullJoin:
		Refuse(on, "subqueries in the condition of a FULL JOIN may read only one of its sides")
	default:
		if join.Kind == relational.RightJoin {
			join.Kind, join.Left, join.Right = relational.LeftJoin, join.Right, join.Left
		}
		join.Right, join.Conditions, join.Dependent = steps.Filter(join.Right, condition), nil, true
	}
	return join
}

// joinUsing returns the conditions of USING or NATURAL, and the names of the join: each pair of
// columns is one, which stands where the left one stood.
func joinUsing(syntax *ast.Join, leftColumns, rightColumns []namedColumn) ([]*expr.Expr, []namedColumn) {
	left, right := Scope{columns: slices.Clone(leftColumns)}, Scope{columns: slices.Clone(rightColumns)}
	names := syntax.Using
	if syntax.Natural {
		for _, c := range left.star("") {
			if right.find(syntax, "", c.name) >= 0 {
				names = append(names, ast.Ident{At: syntax.At, Name: c.name})
			}
		}
		if len(names) == 0 {
			Fail(syntax, "the sides of this NATURAL JOIN have no column in common; use CROSS JOIN")
		}
	}
	var conditions []*expr.Expr
	for n, name := range names {
		if slices.ContainsFunc(names[:n], func(earlier ast.Ident) bool { return strings.EqualFold(earlier.Name, name.Name) }) {
			Fail(name, "column %q stands twice in this join", name.Name)
		}
		i, j := left.usingColumn(name, "left"), right.usingColumn(name, "right")
		l, r := &left.columns[i], &right.columns[j]
		conditions = append(conditions, Must(name)(expr.Compare(expr.OpEq, l.value, r.value)))
		both := namedColumn{name: l.name, value: l.value}
		switch syntax.Kind {
		case ast.RightJoin:
			both.value = r.value
		case ast.FullJoin:
			both.value = Must(name)(expr.Coalesce(l.value, r.value))
		}
		l.merged, r.merged = true, true
		left.columns = slices.Insert(left.columns, i, both)
	}
	return conditions, append(left.columns, right.columns...)
}

func (s *Scope) usingColumn(name ast.Ident, side string) int {
	at := s.find(name, "", name.Name)
	if at < 0 {
		var names []string
		for _, c := range s.star("") {
			names = append(names, c.name)
		}
		Fail(name, "the %s side of the join has no column %q%s", side, name.Name, expr.Suggest(name.Name, names))
	}
	return at
}
