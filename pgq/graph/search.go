package graph

import (
	"cmp"
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/paths"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/relational"
)

// maxComparedHops is the most written hops for which joins that compare every pair of elements
// keep a mode. Beyond it a search, which marks what it has passed, does less work.
const maxComparedHops = 10

// maxJoinedHops is the most written hops for which a walk is best left to joins: those of {1,15}.
// Where longer walks are few enough to count, most chains of joins find nothing.
const maxJoinedHops = 120

// needsSearch reports whether a path pattern cannot be written as joins, or is better not.
// Another engine, whose data cannot be read from here, has only joins.
func (m *match) needsSearch(path *ast.PathPattern) bool {
	hops, most := writtenHops(path.Pattern), maxJoinedHops
	if path.Mode != ast.Walk {
		most = maxComparedHops
	}
	return path.Selector.Kind != ast.AllPaths || hops > maxHops || hops > most && m.graph.Run != nil && selfContained(path.Pattern)
}

// search is the link of a relational.PathSearch. The pattern between its ends is cut into pieces of
// bounded length, each of which is bound as a block of its own, and an automaton joins those.
type search struct {
	span
	*match
	at      ast.Node
	root    *scope
	pattern paths.Pattern
	// interior is the names of the variables between the ends, and of the path.
	interior []string
	endNames [2][]string

	pieces   []*piece
	segments []segment
	inner    []*pieceVariable
	context  *scope // what pieces see of the variables outside them: see context.go
	copies   []*seed
	reselect bool

	seeds   [2]*seed // of the starts and of the ends
	outputs [2][]relational.Definition
	ids     [2]identity // over the outputs
	lengths expr.Column
	lists   []pathList
	// dropsRepeats says that matches are compared, so that those which a | finds twice count once.
	dropsRepeats bool
	unions       [][]*pieceVariable // the variables beneath each outermost |
}

// search compiles a path pattern that needs a search into the block of s.
func (m *match) search(path *ast.PathPattern, s *scope) *trace {
	l := m.newSearch(path, s, s.block.newVertex(path), s.block.newVertex(path))
	l.pattern.Mode = paths.Mode(path.Mode)
	if kind := path.Selector.Kind; kind != ast.AllPaths {
		l.pattern.Selector = paths.Selector{Count: path.Selector.Count, Groups: kind == ast.ShortestGroups, Cheapest: kind == ast.Cheapest}
	}
	t := startTrace(l.from)
	leading, middle, trailing, aliases := l.unwrap(path)
	ends := declaredIn(slices.Concat(leading, trailing)...)
	leading, first := l.keepOutside(leading, ends)
	trailing, last := l.keepOutside(trailing, ends)
	middle = slices.Concat(first, middle, last)
	l.endNames = [...][]string{declaredIn(leading...), declaredIn(trailing...)}
	for _, vertex := range leading {
		m.compile(vertex, s, t)
	}
	l.compileMiddle(middle)
	for _, v := range l.inner {
		s.declare(&v.variable)
		if query.IndexOf(slices.Concat(l.endNames[:]...), v.name.Name) >= 0 {
			m.afterOpen(func() { l.copyOf(s.own(v.name.Name)) })
		}
	}
	t.extend(s.block, l)
	for _, vertex := range trailing {
		m.compile(vertex, s, t)
	}
	for _, name := range aliases {
		s.declare(&variable{name: name, kind: pathKind, path: t})
	}
	return t
}

func (m *match) newSearch(at ast.Node, s *scope, from, to *element) *search {
	return &search{span: span{from, to}, match: m, at: at, root: s, context: &scope{block: &block{match: m}}}
}

// unwrap finds the vertices at the ends of a path, through the parentheses around all between them.
// It takes over the modes and conditions of those parentheses, and returns their variables.
func (l *search) unwrap(path *ast.PathPattern) (leading, middle, trailing []ast.Pattern, aliases []ast.Ident) {
	leading, middle, trailing = splitEnds(items(path.Pattern))
	whole := []string{path.Variable.Name}
	for len(middle) == 1 {
		g, ok := middle[0].(*ast.Group)
		if !ok {
			break
		}
		first, inner, last := splitEnds(items(g.Pattern))
		whole = append(whole, g.Variable.Name)
		l.interior = append(declaredIn(inner...), whole...)
		mode, joined := stricter(l.pattern.Mode, paths.Mode(g.Mode))
		if !joined || g.Cost != nil || !l.mayFollow(g.Where) {
			break
		}
		if l.pattern.Mode = mode; g.Variable.Name != "" {
			aliases = append(aliases, g.Variable)
		}
		l.where(g.Where, l.root)
		leading, middle, trailing = slices.Concat(leading, first), inner, slices.Concat(last, trailing)
	}
	l.interior = append(declaredIn(middle...), whole...)
	return leading, middle, trailing, aliases
}

// keepOutside divides the vertex patterns at one end. Those whose condition reads more than the
// ends go inside the search, because the selector chooses among the paths that meet it.
func (l *search) keepOutside(vertices []ast.Pattern, ends []string) (outside, inside []ast.Pattern) {
	for _, vertex := range vertices {
		reads := slices.DeleteFunc(mentionedIn(vertex), func(name string) bool { return query.IndexOf(ends, name) >= 0 })
		if l.pattern.Selector.Count > 0 && shareName(reads, l.interior) {
			inside = append(inside, vertex)
		} else {
			outside = append(outside, vertex)
		}
	}
	return outside, inside
}

// stricter returns the mode that is both a and b, if there is one.
func stricter(a, b paths.Mode) (paths.Mode, bool) {
	return cmp.Or(a, b), a == b || a == paths.Walk || b == paths.Walk
}

// mayFollow reports whether a condition on a whole match may be applied after the selector.
func (l *search) mayFollow(condition ast.Expr) bool {
	return l.pattern.Selector.Count == 0 || !shareName(mentions(condition), l.interior)
}

func (l *search) narrow() bool {
	changed := false
	for _, p := range l.pieces {
		changed = p.block.narrow() || changed
	}
	from, to := l.ends()
	for side, end := range [...]*element{from, to} {
		other := [...]*element{to, from}[side]
		changed = end.restrict(func(t *table) bool {
			return l.pattern.States[0].Accepting && other.tables.has(t) ||
				slices.ContainsFunc(l.pieces, func(p *piece) bool { return p.end(side).tables.has(t) })
		}) || changed
	}
	return changed
}

func (l *search) open() (from, to identity) {
	for _, p := range l.pieces {
		p.block.open()
	}
	start, finish := l.ends()
	for side, end := range [...]*element{start, finish} {
		l.seeds[side] = l.newSeed(end)
		output := func(e *expr.Expr) *expr.Expr {
			if e == nil || e.Op == expr.OpConst {
				return e
			}
			d := l.graph.IDs.Define(end.displayName(), e)
			l.outputs[side] = append(l.outputs[side], d)
			return d.Column.Ref()
		}
		id := l.seeds[side].element.id
		l.ids[side].table = output(id.table)
		for _, slot := range id.key {
			l.ids[side].key = append(l.ids[side].key, output(slot))
		}
	}
	l.lengths = l.graph.IDs.Column("length", query.BigInt(0).Type)
	l.openContext()
	return l.ids[0], l.ids[1]
}

func (l *search) length() *expr.Expr { return l.lengths.Ref() }

func (l *search) list(k kind, f func(*element) *expr.Expr) *expr.Expr {
	return l.gather(k.String()+" list", func(p *piece) *expr.Expr { return p.trace.list(k, f) })
}
