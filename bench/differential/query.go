package differential

import (
	"fmt"
	"slices"
	"strings"
)

// Query returns a query whose columns are text. If ordered is set, the order of its rows matters.
func (g *Generator) Query() (text string, ordered bool) {
	g.names, g.budget = 0, pick(g, 0, 1, 1, 2, 2, 3, 4)
	kinds := g.someKinds()
	columns := numbered("r.", kinds)
	text = "SELECT " + listed(columns, func(c column) string { return c.name + "::VARCHAR" }) + " FROM (" + g.query(kinds, nil) + ") r"
	if ordered = g.oneIn(4); ordered {
		text += " ORDER BY " + listed(columns, func(c column) string { return c.name + g.direction() })
	}
	return text, ordered
}

// Change returns an INSERT, UPDATE or DELETE, and a query of all that its table then holds.
func (g *Generator) Change() (statement, contents string) {
	g.names, g.budget = 0, pick(g, 0, 1)
	t := pick(g, g.tables...)
	s := scope{columns: qualified(t.name+".", t.columns), subqueries: true}
	contents = "SELECT " + listed(t.columns, func(c column) string { return c.name + "::VARCHAR" }) + " FROM " + t.name
	switch c := pick(g, t.columns...); g.random.IntN(3) {
	case 0:
		return fmt.Sprintf("DELETE FROM %s WHERE %s AND %s", t.name, g.condition(s), g.condition(s)), contents
	case 1:
		return fmt.Sprintf("UPDATE %s SET %s = %s WHERE %s", t.name, c.name, g.expr(c.kind, s, 1), g.condition(s)), contents
	}
	return fmt.Sprintf("INSERT INTO %s SELECT * FROM (%s) r ORDER BY ALL LIMIT 3", t.name, g.plain(t.kinds(), nil)), contents
}

func numbered(prefix string, kinds []kind) (columns []column) {
	for i, k := range kinds {
		columns = append(columns, column{fmt.Sprint(prefix, "c", i), k})
	}
	return columns
}

func qualified(prefix string, columns []column) []column {
	return mapped(columns, func(c column) column { return column{prefix + c.name, c.kind} })
}

func selectList(exprs []string) string {
	for i := range exprs {
		exprs[i] += fmt.Sprint(" AS c", i)
	}
	return strings.Join(exprs, ", ")
}

// query returns a query with columns c0, c1 and so on, of the given kinds.
func (g *Generator) query(kinds []kind, outer []column) string {
	switch {
	case g.spend(10):
		operator := pick(g, "UNION", "UNION ALL", "INTERSECT", "EXCEPT", "INTERSECT ALL", "EXCEPT ALL")
		return "(" + g.query(kinds, outer) + ") " + operator + " (" + g.query(kinds, outer) + ")"
	case outer == nil && g.spend(10):
		return g.with(kinds)
	case g.spend(12):
		order := listed(numbered("", kinds), func(c column) string { return c.name + g.direction() })
		return fmt.Sprintf("SELECT * FROM (%s) %s ORDER BY %s LIMIT %d%s", g.query(kinds, outer), g.name("q"), order, pick(g, 0, 1, 2, 5), pick(g, "", "", " OFFSET 2"))
	case g.oneIn(3):
		return g.grouped(kinds, outer)
	}
	return g.plain(kinds, outer)
}

func (g *Generator) with(kinds []kind) string {
	defined := g.someKinds()
	t := table{g.name("w"), numbered("", defined)}
	definition := "WITH " + t.name + " AS (" + g.query(defined, nil) + ")"
	if g.oneIn(3) {
		t.columns = numbered("", []kind("ii"))
		definition = fmt.Sprintf("WITH RECURSIVE %s(c0, c1) AS (SELECT i0::BIGINT, 0 FROM %s %s SELECT x.i1::BIGINT, c1 + 1 FROM %[1]s JOIN %[4]s x ON x.i0 = c0 WHERE c1 < 2)",
			t.name, pick(g, g.tables[:3]...).name, pick(g, "UNION", "UNION ALL"), pick(g, g.tables[:3]...).name)
	}
	defer func(tables []table) { g.tables = tables }(g.tables)
	g.tables = append(slices.Clip(g.tables), t, t, t)
	return definition + " SELECT * FROM (" + g.query(kinds, nil) + ") " + g.name("q")
}

func (g *Generator) plain(kinds []kind, outer []column) string {
	from, s := g.filtered(outer)
	windows := 0
	windowed := g.oneIn(4)
	return "SELECT " + pick(g, "", "", "", "", "DISTINCT ") + selectList(mapped(kinds, func(k kind) string {
		if windowed && !g.oneIn(3) {
			windows++
			return g.window(k, s, windows == 1)
		}
		return g.expr(k, s, g.random.IntN(3))
	})) + from
}

func (g *Generator) grouped(kinds []kind, outer []column) string {
	from, s := g.filtered(outer)
	keys := scope{outer: outer}
	for range g.random.IntN(3) {
		keys.columns = append(keys.columns, pick(g, s.columns...))
	}
	text := "SELECT " + selectList(mapped(kinds, func(k kind) string {
		if len(ofKind(keys.columns, k)) > 0 && g.oneIn(2) {
			return g.expr(k, keys, g.random.IntN(2))
		}
		return g.aggregate(k, s, "")
	})) + from
	if len(keys.columns) > 0 {
		text += " GROUP BY " + listed(keys.columns, func(c column) string { return c.name })
	}
	if g.oneIn(5) {
		text += " HAVING " + g.aggregate('i', s, "") + pick(g, " > ", " <= ") + g.expr('i', keys, 0)
	} else if len(keys.columns) == 0 && outer != nil {
		text += keepEmptyGroup
	}
	return text
}

// filtered returns FROM and WHERE clauses.
func (g *Generator) filtered(outer []column) (string, scope) {
	from, columns := g.item(outer)
	for g.spend(3) {
		var join string
		join, columns = g.join(columns, outer)
		from += join
	}
	s := scope{columns, outer, true}
	var conditions []string
	if len(outer) > 0 && !g.oneIn(5) {
		conditions = append(conditions, g.link(columns, outer))
	}
	for range pick(g, 0, 0, 1, 1, 2) {
		conditions = append(conditions, g.condition(s))
	}
	if len(conditions) > 0 {
		from += " WHERE " + strings.Join(conditions, " AND ")
	}
	return " FROM " + from, s
}

func (g *Generator) item(outer []column) (string, []column) {
	alias := g.name("a")
	switch kinds := append(g.someKinds(), 'i'); {
	case g.spend(5):
		return "(" + g.query(kinds, outer) + ") " + alias, numbered(alias+".", kinds)
	case g.oneIn(20):
		names := listed(numbered("", kinds), func(c column) string { return c.name })
		return fmt.Sprintf("(%s) %s(%s)", g.values(kinds, 3, false), alias, names), numbered(alias+".", kinds)
	case g.oneIn(25):
		return "range(" + pick(g, "5", "150") + ") " + alias + "(c0)", numbered(alias+".", []kind("i"))
	}
	t := pick(g, g.tables...)
	return t.name + " " + alias, qualified(alias+".", t.columns)
}

func (g *Generator) join(left, outer []column) (string, []column) {
	switch alias, kinds := g.name("a"), g.someKinds(); g.random.IntN(14) {
	case 0:
		return " CROSS JOIN LATERAL (" + g.query(kinds, left) + ") " + alias, slices.Concat(left, numbered(alias+".", kinds))
	case 1:
		return " LEFT JOIN LATERAL (" + g.query(kinds, left) + ") " + alias + " ON true", slices.Concat(left, numbered(alias+".", kinds))
	case 2:
		return " CROSS JOIN unnest(" + g.expr('l', scope{columns: left}, 1) + ") " + alias + "(c0)", slices.Concat(left, numbered(alias+".", []kind("i")))
	case 3:
		if t := pick(g, g.tables[:3]...); len(left) == len(t.columns) && strings.HasSuffix(left[0].name, ".i0") {
			return pick(g, " JOIN ", " LEFT JOIN ", " FULL JOIN ") + t.name + " " + alias + " USING (i0)", slices.Concat(left[1:], qualified(alias+".", t.columns[1:]))
		}
	}
	how := pick(g, "JOIN", "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN", "SEMI JOIN", "ANTI JOIN", "CROSS JOIN")
	item, right := g.item(outer)
	text, both := " "+how+" "+item, slices.Concat(left, right)
	if how != "CROSS JOIN" {
		text += " ON " + g.link(left, right)
		if g.oneIn(3) {
			text += pick(g, " AND ", " AND ", " OR ") + pick(g, g.link(left, right), g.condition(scope{columns: both}))
		}
	}
	if how == "SEMI JOIN" || how == "ANTI JOIN" {
		return text, left
	}
	return text, both
}
