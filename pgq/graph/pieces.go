package graph

import (
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/paths"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
	"github.com/trigon/trigon/vec"
)

// piece is a part of a searched pattern that joins can match.
type piece struct {
	*branch
	extent    extent
	symmetric bool
	oneWay    bool
	inUnion   bool // it lies beneath a |
}

// end returns the piece's first (0) or last (1) vertex.
func (p *piece) end(side int) *element {
	first, last := p.trace.ends()
	return [...]*element{first, last}[side]
}

// segment is the matches of a piece that have one length.
type segment struct {
	*piece
	edges int
}

// pieceVariable is a variable between the ends of a search, which is read through the search's lists.
type pieceVariable struct {
	variable
	holders map[*piece]*variable
}

// part is some of a searched pattern: its automaton, and the variables that it declares.
type part struct {
	paths.Term
	variables []*pieceVariable
}

// place is what surrounds a part.
type place struct {
	nested  bool // in a quantifier or an alternative
	inUnion bool
}

// maxStates bounds an automaton, in which quantifiers are written out.
const maxStates = 4096

func (l *search) compileMiddle(middle []ast.Pattern) {
	l.pattern.MaxLength = paths.Unbounded
	// One best path is the same with or without repeats.
	l.dropsRepeats = (l.pattern.Selector.Count != 1 || l.pattern.Selector.Groups) && somewhere(middle, func(p ast.Pattern) bool {
		a, ok := p.(*ast.Alternation)
		return ok && !a.Multiset
	})
	// A lone quantifier's upper bound is one on the length, which needs no states.
	varying := slices.DeleteFunc(slices.Clone(middle), func(p ast.Pattern) bool { return extentOf(p).fixed() })
	if len(varying) == 1 && !l.pattern.Selector.Cheapest {
		if r, ok := varying[0].(*ast.Repeat); ok && !r.Optional && extentOf(r.Pattern).fixed() {
			open := *r
			open.Max, l.pattern.MaxLength = ast.Unbounded, extentOf(middle...).most
			middle = slices.Clone(middle)
			middle[slices.Index(middle, varying[0])] = &open
		}
	}
	whole := l.row(middle, place{})
	states, ok := whole.States(maxStates)
	if !ok {
		query.CheckLimit(l.at, maxStates+1, maxStates, "states in the automaton of a path pattern, with its quantifiers written out")
	}
	l.pattern.States, l.inner = states, whole.variables
}

// row compiles patterns that follow each other. Each edge is a piece of its own, with the vertices
// after it, unless patterns name each other's variables.
func (l *search) row(row []ast.Pattern, at place) part {
	if at.nested && extentOf(row...).bounded() && entangled(row) {
		return l.piece(row, at)
	}
	var parts []part
	for len(row) > 0 {
		n := slices.IndexFunc(row, func(p ast.Pattern) bool { return !isWhole(p) })
		if n < 0 {
			n = len(row)
		}
		switch {
		case n == 0:
			parts, n = append(parts, l.compound(row[0], at)), 1
		case entangled(row[:n]):
			parts = append(parts, l.piece(row[:n], at))
		default:
			leading, _, _ := splitEnds(row[:n])
			next, _, _ := splitEnds(row[min(len(leading)+1, n):n])
			n = min(len(leading)+1, n) + len(next)
			parts = append(parts, l.piece(row[:n], at))
		}
		row = row[n:]
	}
	return l.chain(parts, at)
}

// isWhole reports whether a pattern goes into a piece as it is.
func isWhole(p ast.Pattern) bool {
	switch p := p.(type) {
	case *ast.Group:
		return extentOf(p).bounded()
	case *ast.Repeat, *ast.Alternation:
		return false
	}
	return true
}

func (l *search) piece(row []ast.Pattern, at place) part {
	p := &piece{branch: l.newBranch(l.at, l.context), extent: extentOf(row...), inUnion: at.inUnion}
	p.block.parent = nil // conditions stay in the piece, whatever they read
	if l.pattern.Selector.Cheapest {
		p.block.costs = &p.costs
	}
	for _, pattern := range row {
		l.compile(pattern, p.scope, p.trace)
		edge, ok := pattern.(*ast.EdgePattern)
		p.symmetric = ok && len(row) == 1 && edge.Direction == ast.Either
	}
	p.oneWay = p.extent.most == 1 && !somewhere(row, func(p ast.Pattern) bool {
		_, alternates := p.(*ast.Alternation)
		edge, ok := p.(*ast.EdgePattern)
		return alternates || ok && edge.Direction == ast.Either
	})
	l.pieces = append(l.pieces, p)
	var options []paths.Term
	for edges := p.extent.least; edges <= p.extent.most; edges++ {
		options, l.segments = append(options, paths.Step(len(l.segments))), append(l.segments, segment{p, edges})
	}
	result := part{Term: paths.Either(options...)}
	for _, own := range p.variables {
		v := &pieceVariable{
			variable{name: own.name, kind: own.kind, labelled: own.labelled, repeat: own.repeat, conditional: own.conditional},
			map[*piece]*variable{p: own},
		}
		v.via = func(f func(*variable) *expr.Expr) *expr.Expr { return l.read(v, f) }
		result.variables = append(result.variables, v)
	}
	return result
}

// read is variable.via for a variable of pieces.
func (l *search) read(v *pieceVariable, f func(*variable) *expr.Expr) *expr.Expr {
	list := l.gather(v.name.Name, func(p *piece) *expr.Expr {
		own := v.holders[p]
		switch {
		case own == nil:
			return nil
		case v.repeat != nil:
			return f(own)
		}
		return query.Call(l.at, "list_value", f(own))
	})
	if v.repeat != nil || list.Type == vec.Null {
		return list
	}
	return query.Call(l.at, "list_extract", list, query.BigInt(1))
}

// absorb adds variables to those of the part, and calls met for each that it has already.
func (p *part) absorb(l *search, variables []*pieceVariable, met func(known, v *pieceVariable)) {
	for _, v := range variables {
		at := slices.IndexFunc(p.variables, func(known *pieceVariable) bool { return strings.EqualFold(known.name.Name, v.name.Name) })
		if at < 0 {
			p.variables = append(p.variables, v)
			continue
		}
		known := p.variables[at]
		if known.kind != v.kind || (known.repeat == nil) != (v.repeat == nil) {
			query.Fail(v.name, "%q is %s here, but %s elsewhere in the pattern", v.name.Name, &v.variable, &known.variable)
		}
		met(known, v)
		known.allow(l.graph, v.labelled)
		for holder, own := range v.holders {
			known.holders[holder] = own
		}
	}
}

func (l *search) chain(parts []part, at place) (result part) {
	terms := make([]paths.Term, len(parts))
	for i, p := range parts {
		terms[i] = p.Term
		result.absorb(l, p.variables, func(known, v *pieceVariable) {
			if at.nested || v.kind == pathKind || v.repeat != nil || v.conditional || known.conditional {
				query.Refuse(v.name, "%q cannot be declared twice here: a quantifier or an alternative lies between or around the two", v.name.Name)
			}
			l.afterOpen(func() { l.copyOf(&known.variable) })
		})
	}
	result.Term = paths.Chain(terms...)
	return result
}

func (l *search) compound(p ast.Pattern, at place) part {
	switch p := p.(type) {
	case *ast.Repeat:
		return l.repetition(p, at)
	case *ast.Alternation:
		return l.alternation(p, at)
	}
	g := p.(*ast.Group)
	switch {
	case g.Mode != ast.Walk && paths.Mode(g.Mode) != l.pattern.Mode:
		query.Refuse(g, "a mode around an unbounded quantifier must be that of the whole path")
	case g.Variable.Name != "" || g.Cost != nil:
		query.Refuse(g, "parentheses around an unbounded quantifier take no COST, and a variable only around the whole path")
	case g.Where != nil && (at.nested || !l.mayFollow(g.Where)):
		query.Refuse(g.Where, "this WHERE spans an unbounded quantifier; move it into an element or after the pattern, or give the quantifier an upper bound")
	}
	l.where(g.Where, l.root)
	return l.row(items(g.Pattern), at)
}

// nonEmpty gives a term that can match nothing at all a first step, so that each way of doing so is a run of its own.
func (l *search) nonEmpty(t paths.Term, at place) paths.Term {
	if !t.Nullable() {
		return t
	}
	return paths.Chain(l.piece(nil, at).Term, t)
}

func (l *search) repetition(r *ast.Repeat, at place) part {
	most := r.Max
	if most == ast.Unbounded {
		if most = paths.Unbounded; extentOf(r.Pattern).least == 0 {
			query.Fail(r, "an unbounded quantifier needs a pattern that has an edge in every match")
		}
	}
	at.nested = true
	body := l.row(items(r.Pattern), at)
	for _, v := range body.variables {
		if r.Optional {
			v.conditional = true
		} else {
			v.repeat = v.repeatOver(r)
		}
	}
	if l.dropsRepeats && !at.inUnion && somewhere(subpatterns(r), isRepeat) {
		body.Term = paths.Chain(l.piece(nil, at).Term, body.Term) // its tag says where each repeat begins
	}
	return part{paths.Repeat(l.nonEmpty(body.Term, at), r.Min, most), body.variables}
}

func (l *search) alternation(a *ast.Alternation, at place) (result part) {
	outermost := l.dropsRepeats && !a.Multiset && !at.inUnion
	var start paths.Term
	if outermost {
		start = l.piece(nil, at).Term // its tag says where each use of the | begins
	}
	at = place{nested: true, inUnion: at.inUnion || outermost}
	var options []paths.Term
	counts := map[*pieceVariable]int{}
	for _, option := range a.Options {
		p := l.row(items(option), at)
		options = append(options, l.nonEmpty(p.Term, at))
		result.absorb(l, p.variables, func(known, v *pieceVariable) {
			counts[known]++
			known.conditional = known.conditional || v.conditional
		})
	}
	for _, v := range result.variables {
		v.conditional = v.conditional || counts[v]+1 < len(a.Options)
	}
	if result.Term = paths.Either(options...); outermost {
		result.Term, l.unions = paths.Chain(start, result.Term), append(l.unions, result.variables)
	}
	return result
}
