package pathmatch

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// horizon is the greatest distance that is checked, since walks have no end. A selector's
// choice among near paths does not depend on those beyond.
const horizon = 5

// Query is a random query, and every match of its pattern.
type Query struct {
	Text string
	// Ends is the pattern as a table of its ends' element_ids, a and b. No selector's choice changes that.
	Ends string

	count            int // of the selector, or 0
	groups, distinct bool
	near             bool // no match can lie beyond the horizon
	// matches is the distance and the text of each row, by its pair of ends.
	matches map[string][]row
}

type row struct {
	distance int
	text     string
}

var selectors = []struct {
	text   string
	count  int
	groups bool
}{
	{"", 0, false}, {"", 0, false}, {"", 0, false}, {"ANY", 1, false}, {"ANY SHORTEST", 1, false}, {"ANY SHORTEST", 1, false},
	{"ALL SHORTEST", 1, true}, {"SHORTEST 3", 3, false}, {"SHORTEST 2 GROUPS", 2, true}, {"ANY CHEAPEST", 1, false}, {"CHEAPEST 2", 2, false},
}

// NewQuery returns the next query over g. Its columns are the two ends, the distance, and what else it asks for.
func (g *Graph) NewQuery() *Query {
	selector, mode := pick(g.random, selectors...), pick(g.random, "", "", "", "TRAIL", "ACYCLIC", "SIMPLE")
	m := &maker{Graph: g, costs: strings.Contains(selector.text, "CHEAPEST")}
	q := &Query{count: selector.count, groups: selector.groups, matches: map[string][]row{}}
	// Without a selector, only a mode and few edges keep the paths few.
	m.unbounded, m.outer = selector.count > 0 || mode != "" && mode != "TRAIL", []string{"a.x", "b.x"}
	whole := sequence{items: []pattern{m.end("a"), m.part(context{}, true)}}
	if m.oneIn(5) { // the plainest repetitions have methods of their own
		whole.items[1] = m.plainRepeat()
	} else if m.oneIn(3) {
		whole.items = append(whole.items, m.element("", context{}), m.part(context{depth: 1}, true))
	}
	if m.oneIn(6) { // a condition at the end that may read the middle
		whole.items = append(whole.items, m.element("", context{}))
	}
	whole.items = append(whole.items, m.end("b"))
	const mostJoins = 40
	most, joins := size(whole)
	if q.near = most <= horizon; selector.count == 0 && (mode == "" && most > 2*horizon || mode == "TRAIL" && most > 7 || most < endless && joins > mostJoins) {
		return g.NewQuery()
	}
	apart, detailed := m.oneIn(5), m.costs || m.oneIn(2)
	q.distinct = !detailed && m.oneIn(2)

	columns := []string{"element_id(a)", "element_id(b)", "path_length(p)"}
	if q.distinct {
		columns[2] = "0"
	} else if detailed {
		columns = slices.Concat(columns, []string{"vertices(p)", "edges(p)"}, m.singles)
		for _, value := range m.groups {
			columns = append(columns, "list("+value+")")
		}
	}
	text := selector.text + " " + mode
	if before, grouped := strings.CutSuffix(selector.text, " GROUPS"); grouped {
		text = before + " " + mode + " GROUPS"
	}
	match := fmt.Sprintf("GRAPH_TABLE (g MATCH p = %s %s %s", text, joined(whole.items, " "), map[bool]string{true: "WHERE a <> b"}[apart])
	q.Text = fmt.Sprintf("SELECT %s * FROM %s COLUMNS (%s))", map[bool]string{true: "DISTINCT"}[q.distinct], match, strings.Join(columns, ", "))
	q.Ends = match + " COLUMNS (element_id(a) AS a, element_id(b) AS b))"
	for _, a := range g.vertices {
		var walks []walk
		for i, b := range g.vertices {
			if i == 0 || strings.Contains(q.Text, ">= b.x") {
				walks = whole.extend(&matcher{g, mode, horizon, b}, walk{vertices: []*vertex{a}})
			}
			for _, w := range walks {
				if w.last() == b && (a != b || !apart) {
					ends := g.elementID(a) + " " + g.elementID(b)
					q.matches[ends] = append(q.matches[ends], m.describe(w, detailed))
				}
			}
		}
	}
	return q
}

const endless = 1000

// size returns the most edges of a pattern's matches, and about how many joins it is written as.
func size(p pattern) (most, joins int) {
	switch p := p.(type) {
	case element:
		return min(len(p.direction), 1), min(len(p.direction), 1)
	case repeat:
		if most, joins = size(p.body); p.most == unbounded {
			return endless, endless
		}
		return most * p.most, joins * (p.least + p.most) * (p.most - p.least + 1) / 2
	case alternation:
		for _, option := range p.options {
			edges, more := size(option)
			most, joins = max(most, edges), joins+more
		}
	case sequence:
		for _, item := range p.items {
			edges, more := size(item)
			most, joins = most+edges, joins+more
		}
	}
	return most, joins
}

func (m *maker) plainRepeat() pattern {
	m.singles, m.groups, m.outer = nil, nil, nil
	r := repeat{body: m.edge(context{repeated: true}), least: m.random.IntN(2), most: 2 + m.random.IntN(3)}
	if m.unbounded && m.oneIn(2) {
		r.most = unbounded
	}
	return r
}

// end returns a pattern for an end that often has one vertex or few, since that changes the method.
func (m *maker) end(name string) element {
	e := element{name: name, labels: pick(m.random, nil, []string{"v"}, []string{"v"}, []string{"u"})}
	if number := m.random.IntN(8); number < 4 {
		e.where = &condition{text: fmt.Sprint(name, ".x >= ", number), left: name, number: number}
	}
	return e
}

func (g *Graph) elementID(v *vertex) string { return v.table + ":" + g.keyText(v.key) }

func (m *maker) describe(w walk, detailed bool) row {
	fields := []string{strconv.Itoa(len(w.edges))}
	if !detailed {
		return row{len(w.edges), fields[0]}
	}
	var vertices []string
	var edges []int
	for _, v := range w.vertices {
		vertices = append(vertices, m.keyText(v.key))
	}
	for _, e := range w.edges {
		edges = append(edges, e.key)
	}
	fields = append(fields, "["+joined(vertices, ", ")+"]", "["+joined(edges, ", ")+"]")
	for i, value := range slices.Concat(m.singles, m.groups) {
		name, _, _ := strings.Cut(value, ".")
		switch values := joined(w.values(name), ", "); {
		case i >= len(m.singles):
			fields = append(fields, "["+values+"]")
		case values == "":
			fields = append(fields, "NULL")
		default:
			fields = append(fields, values)
		}
	}
	return m.rowOf(fields, m.costs)
}

// rowOf returns the row with the given fields after its ends. A cost, being at least the length, is within the horizon less often.
func (g *Graph) rowOf(fields []string, costs bool) row {
	r := row{text: strings.Join(fields, " ")}
	if r.distance, _ = strconv.Atoi(fields[0]); costs {
		r.distance = 0
		for _, key := range strings.FieldsFunc(fields[2], func(c rune) bool { return c < '0' || c > '9' }) {
			number, _ := strconv.Atoi(key)
			r.distance += g.edges[number].w
		}
	}
	return r
}

// Faults returns what is wrong with the rows that an engine gave for q, as text. Where
// a selector may choose, any matches at the right distances will do.
func (g *Graph) Faults(q *Query, rows [][]string) (faults []string) {
	got := map[string][]row{}
	for _, fields := range rows {
		ends := fields[0] + " " + fields[1]
		got[ends] = append(got[ends], g.rowOf(fields[2:], strings.Contains(q.Text, "CHEAPEST")))
	}
	for _, a := range g.vertices {
		for _, b := range g.vertices {
			ends := g.elementID(a) + " " + g.elementID(b)
			if err := q.checkPair(got[ends], q.matches[ends]); err != nil {
				faults = append(faults, ends+": "+err.Error())
			}
			delete(got, ends)
		}
	}
	if len(got) > 0 {
		faults = append(faults, fmt.Sprint("rows between what are no vertices: ", got))
	}
	return faults
}

func (q *Query) checkPair(got, matches []row) error {
	if q.distinct {
		if len(got) > 1 || len(got) == 0 && len(matches) > 0 || q.near && len(got) > len(matches) {
			return fmt.Errorf("got %d rows for %d matches", len(got), len(matches))
		}
		return nil
	}
	got, matches = nearest(got), nearest(matches)
	wanted := matches
	for i, taken := 0, 0; q.count > 0 && i < len(wanted); i++ {
		if !q.groups || i == 0 || wanted[i].distance > wanted[i-1].distance {
			if taken++; taken > q.count {
				wanted = wanted[:i]
			}
		}
	}
	if !slices.EqualFunc(got, wanted, func(a, b row) bool { return a.distance == b.distance }) {
		return fmt.Errorf("got %v, want the distances of %v", got, wanted)
	}
	for _, r := range got {
		at := slices.Index(matches, r)
		if at < 0 {
			return fmt.Errorf("got %v, which is not left among %v", r, matches)
		}
		matches = slices.Delete(matches, at, at+1)
	}
	return nil
}

// nearest returns the rows within the horizon, in order.
func nearest(rows []row) []row {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.distance > horizon })
	slices.SortFunc(rows, func(a, b row) int { return a.distance - b.distance })
	return rows
}
