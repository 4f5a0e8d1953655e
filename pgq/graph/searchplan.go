package graph

import (
	"cmp"
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/paths"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/vec"
)

// pathList is a list that a search gives, with what each piece adds to it.
type pathList struct {
	column expr.Column
	values []*expr.Expr
}

// gather returns the list that joins what value gives for each piece along a path. Nil adds nothing.
func (l *search) gather(name string, value func(*piece) *expr.Expr) *expr.Expr {
	list := l.newList(name, value)
	if len(l.pieces) == 0 {
		return query.Null(vec.Null)
	}
	at := slices.IndexFunc(l.lists, func(known pathList) bool { return slices.EqualFunc(known.values, list.values, expr.Equal) })
	if at < 0 {
		at, l.lists = len(l.lists), append(l.lists, list)
	}
	return l.lists[at].column.Ref()
}

func (l *search) newList(name string, value func(*piece) *expr.Expr) pathList {
	t, values := vec.ListOf(vec.Null), make([]*expr.Expr, len(l.pieces))
	for i, p := range l.pieces {
		values[i] = cmp.Or(value(p), query.Null(vec.Null))
		t = query.UnionType(l.at, t, values[i].Type)
	}
	for i := range values {
		values[i] = query.Must(l.at)(expr.Cast(orEmpty(l.at, values[i]), t))
	}
	return pathList{l.graph.IDs.Column(name, t), values}
}

// keyShape is the parts of identity that tell apart the elements of some tables.
type keyShape struct {
	at    ast.Node
	table bool
	slots []vec.Type // Null for one that no table uses
}

func (g *graph) keyShape(at ast.Node, k kind, used func(*table) bool) keyShape {
	tables, types := g.tablesOf(k).where(used), g.slotTypes(k)
	shape := keyShape{at: at, table: len(tables) != 1, slots: make([]vec.Type, len(types))}
	for slot, t := range types {
		if k == edgeKind || slices.ContainsFunc(tables, func(t *table) bool { return slices.Contains(t.slots, slot) }) {
			shape.slots[slot] = t
		}
	}
	return shape
}

func (s keyShape) key(id identity) (key []*expr.Expr) {
	if s.table {
		key = append(key, query.Must(s.at)(expr.Cast(id.table, vec.BigInt)))
	}
	for slot, t := range s.slots {
		if t == vec.Null {
			continue
		}
		value := cmp.Or(id.key[slot], zero(t))
		if slotType(value.Type) != t {
			value = query.Must(s.at)(expr.Cast(value, t))
		}
		key = append(key, value)
	}
	return key
}

// shapeOf returns the shape of the keys of all elements of a kind in the search.
func (l *search) shapeOf(k kind) keyShape {
	used := make([]bool, len(l.graph.tables))
	note := func(e *element) *expr.Expr {
		for _, t := range e.tables {
			used[t.number] = true
		}
		return query.Null(vec.Null)
	}
	for _, p := range l.pieces {
		note(p.end(0))
		p.trace.list(k, note)
	}
	note(l.seeds[0].element)
	note(l.seeds[1].element)
	return l.graph.keyShape(l.at, k, func(t *table) bool { return used[t.number] })
}

func (l *search) plan() relational.Node {
	shape := l.shapeOf(vertexKind)
	node := &relational.PathSearch{Pattern: l.pattern, Length: []expr.Column{l.lengths}}
	order := l.order()
	identifying := l.identifyingLists()
	node.Distinct, l.lists = len(identifying), append(l.lists, identifying...)
	for _, list := range l.lists {
		node.Lists = append(node.Lists, list.column)
	}
	for _, s := range l.segments {
		node.Segments = append(node.Segments, l.segment(s, shape))
	}
	// Nothing more is asked of the pieces, so they can be planned.
	for _, p := range l.pieces {
		length, plan := p.trace.length(), p.block.plan()
		for i, s := range l.segments {
			if s.piece == p {
				if node.Segments[i].Input = plan; !p.extent.fixed() {
					node.Segments[i].Input = query.Where(plan, equal(l.at, length, query.BigInt(s.edges)))
				}
			}
		}
	}
	for side, end := range [...]*relational.Vertices{&node.Starts, &node.Ends} {
		*end = relational.Vertices{Input: l.seeds[side].plan(), Key: shape.key(l.seeds[side].element.id), Outputs: l.outputs[side]}
	}
	return l.reselected(l.correlated(node), order)
}

func (l *search) segment(s segment, shape keyShape) relational.PathSegment {
	result := relational.PathSegment{
		From: shape.key(s.end(0).id), To: shape.key(s.end(1).id), Length: s.edges, Symmetric: s.symmetric, OneWay: s.oneWay,
	}
	if l.pattern.Selector.Cheapest {
		result.Cost = l.costOf(s.piece)
	}
	switch l.pattern.Mode {
	case paths.Trail:
		result.Marks = s.keys(edgeKind, l.shapeOf(edgeKind), s.edges)
	case paths.Acyclic, paths.Simple:
		result.Marks = s.keys(vertexKind, shape, max(s.edges-1, 0))
	}
	for _, list := range l.lists {
		result.Lists = append(result.Lists, list.values[slices.Index(l.pieces, s.piece)])
	}
	return result
}

// keys returns the keys of a piece's first edges, or of the vertices after them.
func (p *piece) keys(k kind, shape keyShape, count int) [][]*expr.Expr {
	keys := make([][]*expr.Expr, count)
	if count == 0 {
		return nil
	}
	for column := range shape.key(identity{query.BigInt(0), make([]*expr.Expr, len(shape.slots))}) {
		list := p.trace.list(k, func(e *element) *expr.Expr { return shape.key(e.identity())[column] })
		for i := range keys {
			if list.Op == expr.OpCall && list.Name == "list_value" {
				keys[i] = append(keys[i], list.Args[i])
			} else {
				keys[i] = append(keys[i], query.Call(shape.at, "list_extract", list, query.BigInt(i+1)))
			}
		}
	}
	return keys
}

// identifyingLists returns lists that are equal for two runs only if a | makes them one match:
// they have the same path and variables, and take the same route outside of it.
func (l *search) identifyingLists() []pathList {
	if len(l.unions) == 0 {
		return nil
	}
	lists := []pathList{
		l.newList("edges", func(p *piece) *expr.Expr { return p.trace.list(edgeKind, (*element).text) }),
		l.newList("names", func(p *piece) *expr.Expr { return p.trace.list(edgeKind, (*element).variableName) }),
		l.newList("vertices", func(p *piece) *expr.Expr { return p.trace.list(vertexKind, (*element).text) }),
		l.newList("pieces", func(p *piece) *expr.Expr {
			if p.inUnion {
				return p.trace.list(edgeKind, func(*element) *expr.Expr { return query.BigInt(-1) })
			}
			return p.trace.route(slices.Index(l.pieces, p))
		}),
	}
	for _, v := range slices.Concat(l.unions...) {
		if v.kind == vertexKind {
			lists = append(lists, l.newList(v.name.Name, func(p *piece) *expr.Expr {
				if own := v.holders[p]; own != nil {
					return own.list((*element).text)
				}
				if !p.inUnion { // parts one use of the | from the next
					return query.Call(l.at, "list_value", query.Text(""))
				}
				return nil
			}))
		}
	}
	return lists
}

// correlated joins the search to the copies that it reads.
func (l *search) correlated(node relational.Node) relational.Node {
	if len(l.copies) == 0 {
		return node
	}
	context := l.copies[0].plan()
	for _, s := range l.copies[1:] {
		context = &relational.Join{Left: context, Right: s.plan()}
	}
	return &relational.Join{Left: context, Right: node, Dependent: true}
}

// order returns the selector's order, if its choice must be made again.
func (l *search) order() (order []expr.Order) {
	if !l.reselect {
		return nil
	}
	if l.pattern.Selector.Cheapest {
		costs := l.gather("costs", func(p *piece) *expr.Expr { return query.Call(l.at, "list_value", l.costOf(p)) })
		order = append(order, expr.Order{Expr: query.Call(l.at, "list_sum", costs), NullsFirst: true})
	}
	return append(order, expr.Order{Expr: l.length()})
}

func (l *search) reselected(plan relational.Node, order []expr.Order) relational.Node {
	if order == nil {
		return plan
	}
	window, rank := l.graph.Numbered(plan, append(l.ids[0].parts(), l.ids[1].parts()...), order)
	if l.pattern.Selector.Groups {
		window.Calls[0].Call.Name = "dense_rank"
	}
	return query.Where(window, expr.Predicate(expr.OpLe, rank.Ref(), query.BigInt(l.pattern.Selector.Count)))
}
