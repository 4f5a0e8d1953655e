package parse

import (
	"slices"
	"strings"

	"github.com/antlr4-go/antlr/v4"

	"github.com/trigon/trigon/grammar"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/pgq/ast"
)

// primary builds an operand without its prefixes.
func (b *builder) primary(c grammar.IOperandContext) ast.Expr {
	if t := c.GetAtom(); t != nil {
		return b.atom(own(t))
	}
	switch child := c.GetChild(len(c.GetPrefixes())).(type) {
	case *grammar.ReferenceContext:
		return b.reference(child)
	case *grammar.RowContext:
		items := b.exprs(child.Exprs())
		if len(items) == 1 {
			return items[0]
		}
		return &ast.Row{At: place(child), Items: items}
	case *grammar.CaseExprContext:
		e := &ast.Case{At: place(child), Operand: b.expr(child.GetSubject()), Else: b.expr(child.GetOtherwise())}
		for i, condition := range child.GetConditions() {
			e.Whens = append(e.Whens, ast.When{Condition: b.expr(condition), Result: b.expr(child.GetResults()[i])})
		}
		return e
	case *grammar.CastContext:
		return &ast.Cast{At: place(child), Operand: b.expr(child.Expr()), Type: typeName(child.TypeName()), Try: child.TRY_CAST() != nil}
	case *grammar.IntervalContext:
		return b.interval(child)
	case *grammar.ListContext:
		return &ast.List{At: place(child), Items: b.exprs(child.Exprs())}
	}
	if exists := c.EXISTS(); exists != nil {
		return &ast.Exists{At: own(exists.GetSymbol()).at(), Query: b.query(c.Subquery().Query())}
	}
	return &ast.Subquery{At: own(c.QUERY_LP().GetSymbol()).at(), Query: b.query(c.Query())}
}

func (b *builder) atom(t *token) ast.Expr {
	literal := func(kind ast.LiteralKind, text string) ast.Expr {
		return &ast.Literal{At: t.at(), Kind: kind, Text: text}
	}
	switch t.kind {
	case grammar.TrigonINTEGER:
		return literal(ast.Integer, strings.ReplaceAll(t.text, "_", ""))
	case grammar.TrigonDECIMAL:
		return literal(ast.Decimal, strings.ReplaceAll(t.text, "_", ""))
	case grammar.TrigonFLOAT:
		return literal(ast.Float, strings.ReplaceAll(t.text, "_", ""))
	case grammar.TrigonSTRING:
		return literal(ast.String, unquote(t.text))
	case grammar.TrigonTRUE, grammar.TrigonFALSE:
		return literal(ast.Boolean, strings.ToLower(t.text))
	case grammar.TrigonNULL:
		return literal(ast.Null, "")
	case grammar.TrigonDEFAULT:
		return &ast.Default{At: t.at()}
	case grammar.TrigonSTAR:
		return &ast.Star{At: t.at()}
	}
	return b.parameter(t)
}

func (b *builder) interval(c *grammar.IntervalContext) ast.Expr {
	value := b.expr(c.Expr())
	if value == nil {
		value = b.atom(own(c.GetValue()))
	}
	if unit := c.UNIT(); unit != nil {
		return &ast.Interval{At: place(c), Value: value, Unit: intervalUnit(unit.GetText())}
	}
	if kindOf(c.GetValue()) == grammar.TrigonINTEGER {
		fail(fault.Syntax, place(c), "INTERVAL needs a unit: one of %s", strings.Join(intervalUnits, ", "))
	}
	return &ast.Cast{At: place(c), Operand: value, Type: ast.TypeName{At: place(c), Name: "INTERVAL"}}
}

func (b *builder) reference(c *grammar.ReferenceContext) ast.Expr {
	at, name := place(c), tokenName(c.GetStart())
	if suffix := c.CallSuffix(); suffix != nil {
		return b.suffixedCall(ast.Ident{At: at, Name: name}, suffix)
	}
	if text := c.STRING(); text != nil {
		if strings.EqualFold(name, "e") {
			fail(fault.Unsupported, at, "strings with escapes, E'...', are not supported; write the character itself, or chr(code)")
		}
		return &ast.Cast{At: at, Operand: b.atom(own(text.GetSymbol())), Type: ast.TypeName{At: at, Name: strings.ToUpper(name)}}
	}
	parts := append(make([]string, 0, 1+len(c.GetParts())), name)
	for i, part := range c.GetParts() {
		if kindOf(part) != grammar.TrigonSTAR {
			parts = append(parts, tokenName(part))
			continue
		}
		if i+1 < len(c.GetParts()) {
			fail(fault.Syntax, own(part).at(), "* must be the last part of a name")
		}
		return &ast.Star{At: at, Table: strings.Join(parts, ".")}
	}
	return &ast.ColumnRef{At: at, Parts: parts}
}

func (b *builder) suffixedCall(name ast.Ident, c grammar.ICallSuffixContext) ast.Expr {
	call := b.call(name, c.Arguments())
	if call.Name == "columns" || call.Name == "row" {
		fail(fault.Unsupported, call.At, "%s(...) is not supported in an expression", strings.ToUpper(call.Name))
	}
	if c.WITHIN() != nil {
		if call.OrderBy != nil {
			fail(fault.Syntax, place(c.OrderBy()), "a call cannot have both ORDER BY and WITHIN GROUP")
		}
		call.OrderBy, call.WithinGroup = b.orderBy(c.OrderBy()), true
	}
	call.Filter = b.expr(c.Expr())
	if base := c.Name(); base != nil {
		call.Over = &ast.Window{At: place(base), Base: ident(base)}
	} else if c.Window() != nil {
		call.Over = b.window(c.Window())
	}
	return call
}

func (b *builder) call(name ast.Ident, c grammar.IArgumentsContext) *ast.Call {
	call := &ast.Call{
		At: name.At, Name: strings.ToLower(name.Name),
		Distinct: c.DISTINCT() != nil, OrderBy: b.orderBy(c.OrderBy()), IgnoreNulls: c.IGNORE() != nil,
	}
	for _, argument := range c.AllArgument() {
		value := b.expr(argument.Expr(0))
		if argument.ASSIGN() == nil {
			call.Args = append(call.Args, value)
			continue
		}
		name, ok := bareName(value)
		if !ok {
			fail(fault.Syntax, place(argument), "an argument's name must be one word")
		}
		call.Named = append(call.Named, ast.NamedArg{Name: name, Value: b.expr(argument.Expr(1))})
	}
	if len(call.Args) == 1 {
		if star, ok := call.Args[0].(*ast.Star); ok && star.Table == "" {
			call.Args, call.Star = nil, true
		}
	}
	b.respell(call, c)
	return call
}

// tableCall is call, where name = value also names an argument.
func (b *builder) tableCall(name ast.Ident, c grammar.IArgumentsContext) *ast.Call {
	call := b.call(name, c)
	call.Args = slices.DeleteFunc(call.Args, func(argument ast.Expr) bool {
		if equals, ok := argument.(*ast.Binary); ok && equals.Op == "=" {
			if name, ok := bareName(equals.Left); ok {
				call.Named = append(call.Named, ast.NamedArg{Name: name, Value: equals.Right})
				return true
			}
		}
		return false
	})
	return call
}

var trimFunctions = map[int32]string{grammar.TrigonLEADING: "ltrim", grammar.TrigonTRAILING: "rtrim", grammar.TrigonBOTH: "trim"}

// respell turns the standard's spellings of EXTRACT, SUBSTRING, TRIM and POSITION into plain calls.
func (b *builder) respell(call *ast.Call, c grammar.IArgumentsContext) {
	args, side := call.Args, c.GetSide()
	if call.Name == "position" && len(args) == 1 {
		if in, ok := args[0].(*ast.Call); ok && in.Name == "list_contains" {
			call.Name, call.Args = "strpos", in.Args
		}
	}
	if side == nil && !slices.ContainsFunc(c.GetSeparators(), func(t antlr.Token) bool { return kindOf(t) != grammar.TrigonCOMMA }) {
		return
	}
	form := strings.Join(each(c.GetSeparators(), antlr.Token.GetText), " ")
	if side != nil {
		form = "side " + form
	}
	if len(args) != len(c.GetSeparators())+1 {
		form = "?"
	}
	switch strings.TrimSpace(call.Name + " " + strings.ToLower(form)) {
	case "extract from":
		if part, ok := bareName(args[0]); ok {
			args[0] = &ast.Literal{At: part.At, Kind: ast.String, Text: strings.ToLower(part.Name)}
		}
		call.Name = "date_part"
	case "substring from", "substring from for":
	case "substring for":
		call.Args = []ast.Expr{args[0], &ast.Literal{At: call.At, Kind: ast.Integer, Text: "1"}, args[1]}
	case "trim from":
		slices.Reverse(args)
	case "trim side":
		call.Name = trimFunctions[kindOf(side)]
		if characters := b.expr(c.GetTrimmed()); characters != nil {
			call.Args = append(call.Args, characters)
		}
	default:
		fail(fault.Syntax, call.At, "the arguments of %s must be separated by commas", call.Name)
	}
}

func (b *builder) window(c grammar.IWindowContext) *ast.Window {
	window := &ast.Window{At: place(c), Base: ident(c.Name()), PartitionBy: b.exprs(c.Exprs()), OrderBy: b.orderBy(c.OrderBy())}
	if frame := c.Frame(); frame != nil {
		bounds := append(each(frame.AllBound(), b.bound), ast.Bound{Kind: ast.CurrentRow})
		window.Frame = &ast.Frame{At: place(frame), Unit: strings.ToUpper(frame.GetUnit().GetText()), Start: bounds[0], End: bounds[1]}
	}
	return window
}

func (b *builder) bound(c grammar.IBoundContext) ast.Bound {
	switch {
	case c.CURRENT() != nil:
		return ast.Bound{Kind: ast.CurrentRow}
	case c.UNBOUNDED() != nil && c.PRECEDING() != nil:
		return ast.Bound{Kind: ast.UnboundedPreceding}
	case c.UNBOUNDED() != nil:
		return ast.Bound{Kind: ast.UnboundedFollowing}
	case c.PRECEDING() != nil:
		return ast.Bound{Kind: ast.Preceding, Offset: b.expr(c.Expr())}
	}
	return ast.Bound{Kind: ast.Following, Offset: b.expr(c.Expr())}
}
