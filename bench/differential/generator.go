// Package differential makes seeded random SQL over all of Trigon's types, joins, subqueries,
// aggregates, windows and statements. Its test runs that on Trigon and on DuckDB.
// Every query has one right answer: what depends on an order is given a total one.
package differential

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

type column struct {
	name string
	kind kind
}

type table struct {
	name    string
	columns []column
}

// Generator makes the statements of one seed.
type Generator struct {
	random *rand.Rand
	tables []table // and the common table expressions in reach
	names  int
	// budget is how many more subqueries, joins and set operations the statement may have.
	budget int
}

// scope is what an expression can read.
type scope struct {
	columns, outer []column
	subqueries     bool
}

// New returns a generator, and the statements that create its tables.
func New(seed uint64) (g *Generator, setup []string) {
	g = &Generator{random: rand.New(rand.NewPCG(seed, 0))}
	for _, name := range []string{"t0", "t1", "t2"} {
		t, definitions := table{name: name}, []string{}
		for i, k := range []kind("iii" + string(g.kind()) + "nfs" + string(g.kind()) + string(g.kind())) {
			typeName := typeNames[k]
			if k == 'i' {
				typeName = pick(g, "BIGINT", "INTEGER")
			}
			t.columns = append(t.columns, column{fmt.Sprintf("%c%d", k, i), k})
			definitions = append(definitions, t.columns[i].name+" "+typeName)
		}
		g.tables, setup = append(g.tables, t), append(setup, fmt.Sprintf("CREATE TABLE %s (%s)", name, strings.Join(definitions, ", ")))
		if n := pick(g, 0, 1, 4, 4, 7, 7, 12, 12, 25); n > 0 {
			setup = append(setup, "INSERT INTO "+name+" "+g.values(t.kinds(), n, g.oneIn(4)))
		}
	}
	return g, setup
}

func (t table) kinds() []kind { return mapped(t.columns, func(c column) kind { return c.kind }) }

func pick[T any](g *Generator, choices ...T) T { return choices[g.random.IntN(len(choices))] }

func (g *Generator) oneIn(n int) bool { return g.random.IntN(n) == 0 }
func (g *Generator) kind() kind       { return kind(kinds[g.random.IntN(len(kinds))]) }

func (g *Generator) someKinds() []kind {
	return mapped(make([]kind, pick(g, 1, 1, 2, 2, 3)), func(kind) kind { return g.kind() })
}

// spend reports whether a part with a chance of one in n is to be made.
func (g *Generator) spend(n int) bool {
	if g.budget == 0 || !g.oneIn(n) {
		return false
	}
	g.budget--
	return true
}

func (g *Generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func mapped[A, B any](in []A, f func(A) B) []B {
	out := make([]B, len(in))
	for i, a := range in {
		out[i] = f(a)
	}
	return out
}

func listed[T any](items []T, text func(T) string) string {
	return strings.Join(mapped(items, text), ", ")
}

func (g *Generator) values(kinds []kind, rows int, noNulls bool) string {
	return "VALUES " + listed(make([]int, rows), func(int) string {
		return "(" + listed(kinds, func(k kind) string {
			if !noNulls && g.oneIn(6) {
				return "NULL::" + typeNames[k]
			}
			return pick(g, literals[k]...)
		}) + ")"
	})
}

var placeholder = regexp.MustCompile(`\{[a-z]\}`)

// fill puts expressions in a form's places; x is the kind of {x}.
func (g *Generator) fill(form string, x kind, s scope, depth int) string {
	y := g.kind()
	if len(s.columns) > 0 {
		y = pick(g, s.columns...).kind
	}
	return placeholder.ReplaceAllStringFunc(form, func(place string) string {
		k := kind(place[1])
		if general, ok := map[kind]kind{'x': x, 'y': y}[k]; ok {
			k = general
		}
		return g.expr(k, s, depth)
	})
}

func ofKind(columns []column, k kind) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.kind != k })
}

func (g *Generator) expr(k kind, s scope, depth int) string {
	if s.subqueries && g.spend(8) {
		return g.subquery(k, s)
	}
	if depth > 0 && !g.oneIn(3) {
		if k != 'v' && g.oneIn(20) {
			return g.fill(pick(g, extremes...), k, s, depth-1)
		}
		if g.oneIn(8) {
			return g.fill(pick(g, anyKind...), k, s, depth-1)
		}
		return g.fill(pick(g, scalars[k]...), k, s, depth-1)
	}
	if outer := ofKind(s.outer, k); len(outer) > 0 && g.oneIn(6) {
		return pick(g, outer...).name
	}
	if own := ofKind(s.columns, k); len(own) > 0 && !g.oneIn(5) {
		return pick(g, own...).name
	}
	if g.oneIn(15) {
		return "NULL::" + typeNames[k]
	}
	return pick(g, literals[k]...)
}

func (g *Generator) condition(s scope) string {
	if s.subqueries && g.spend(2) {
		return g.subquery('b', s)
	}
	return g.fill(pick(g, scalars['b']...), 'b', s, g.random.IntN(2))
}

// link returns a comparison of a column of each list.
func (g *Generator) link(left, right []column) string {
	a := pick(g, left...)
	if integers := ofKind(left, 'i'); len(integers) > 0 && !g.oneIn(4) {
		a = pick(g, integers...)
	}
	partners := ofKind(right, a.kind)
	if len(partners) == 0 {
		return g.condition(scope{columns: slices.Concat(left, right)})
	}
	return "(" + a.name + pick(g, " = ", " = ", " = ", " = ", " = ", " < ", " <> ", " IS NOT DISTINCT FROM ") + pick(g, partners...).name + ")"
}

func (g *Generator) subquery(k kind, s scope) string {
	outer := slices.Concat(s.columns, s.outer)
	if g.oneIn(4) {
		outer = nil
	}
	if k != 'b' || g.oneIn(8) {
		if g.oneIn(4) {
			return "(SELECT * FROM (" + g.query([]kind{k}, outer) + ") " + g.name("q") + " ORDER BY 1 LIMIT 1)"
		}
		from, inner := g.filtered(outer)
		return "(SELECT " + g.aggregate(k, inner, "") + from + ")"
	}
	if g.oneIn(2) {
		return "(" + pick(g, "EXISTS", "NOT EXISTS") + " (" + g.query([]kind{'i'}, outer) + "))"
	}
	compared := pick[kind](g, 'i', 'i', 's', 'n')
	return "(" + g.expr(compared, scope{columns: s.columns}, 0) + pick(g, " IN", " IN", " NOT IN", " < ANY", " >= ALL") + " (" + g.query([]kind{compared}, outer) + "))"
}

// aggregate reads only the query's own columns, or it would belong to an outer query.
func (g *Generator) aggregate(k kind, s scope, over string) string {
	own := scope{columns: s.columns}
	if g.oneIn(6) {
		over = " FILTER (WHERE " + g.condition(own) + ")" + over
	}
	form := pick(g, aggregates[k]...)
	if !strings.Contains(over, "OVER") && g.oneIn(8) {
		value := g.expr(k, own, 0)
		order := " ORDER BY " + pick(g, own.columns...).name + g.direction() + ", " + value + "::VARCHAR"
		if k == 's' {
			return "string_agg(" + value + ", '|'" + order + ")" + over
		}
		return pick(g, "first(", "last(", "any_value(") + value + order + ")" + over
	}
	return strings.Replace(g.fill(form, k, own, g.random.IntN(2)), "@", over, 1)
}

func (g *Generator) direction() string {
	return pick(g, "", "", " DESC") + pick(g, "", "", "", " NULLS FIRST", " NULLS LAST")
}

// window returns a window call. Only a query's first may depend on the order of peers:
// equal rows are interchangeable, but two such calls need not treat them alike.
func (g *Generator) window(k kind, s scope, first bool) string {
	own, over := scope{columns: s.columns}, " OVER ("
	if g.oneIn(2) {
		over += "PARTITION BY " + pick(g, own.columns...).name + " "
	}
	key := pick(g, own.columns...)
	ordered, bounds := over+"ORDER BY "+key.name+g.direction(), " BETWEEN "+pick(g, frameBounds...)+")"
	total := ordered + ", " + listed(own.columns, func(c column) string { return c.name + "::VARCHAR" })
	switch choice := g.random.IntN(8); {
	case choice == 0 && rankings[k] != nil:
		return strings.Replace(pick(g, rankings[k]...), "@", ordered+")", 1)
	case choice == 1 && first && k == 'i':
		return strings.Replace(pick(g, numberings...), "@", total+")", 1)
	case choice <= 2 && first:
		form := pick(g, navigations...)
		if k == 'n' { // DuckDB rounds a default to the type of the value
			form = strings.Replace(form, "{x}, 1,", "{x}::DECIMAL(30,8), 1,", 1)
		}
		return strings.Replace(g.fill(form, k, own, 0), "@", total+pick(g, ")", " ROWS"+bounds), 1)
	case choice == 3 && first:
		return g.aggregate(k, own, total+" ROWS"+bounds)
	case choice == 4:
		return g.aggregate(k, own, ordered+" GROUPS"+bounds)
	case choice <= 6 && (key.kind == 'i' || key.kind == 'n'):
		return g.aggregate(k, own, ordered+" RANGE"+bounds)
	}
	return g.aggregate(k, own, pick(g, over, ordered)+")")
}
