package parse

import (
	"strings"

	"github.com/trigon/trigon/grammar"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/pgq/ast"
)

// precedence says how tightly an operator binds, as in PostgreSQL and DuckDB.
type precedence int

const (
	bindsNever precedence = iota // ESCAPE, which only LIKE consumes
	bindsOr
	bindsAnd
	bindsNot
	bindsIs
	bindsComparison
	bindsPredicate // BETWEEN, IN, LIKE
	bindsOther
	bindsSum
	bindsProduct
	bindsPower
	bindsSign
	bindsPostfix
)

func precedenceOf(kind int32) precedence {
	switch kind {
	case grammar.TrigonESCAPE:
		return bindsNever
	case grammar.TrigonOR:
		return bindsOr
	case grammar.TrigonAND:
		return bindsAnd
	case grammar.TrigonIS, grammar.TrigonISNULL, grammar.TrigonNOTNULL:
		return bindsIs
	case grammar.TrigonEQ, grammar.TrigonNE, grammar.TrigonLT, grammar.TrigonLE, grammar.TrigonGT, grammar.TrigonGE:
		return bindsComparison
	case grammar.TrigonBETWEEN, grammar.TrigonIN, grammar.TrigonLIKE, grammar.TrigonILIKE, grammar.TrigonSIMILAR:
		return bindsPredicate
	case grammar.TrigonPLUS, grammar.TrigonMINUS:
		return bindsSum
	case grammar.TrigonSTAR, grammar.TrigonSLASH, grammar.TrigonDOUBLE_SLASH, grammar.TrigonPERCENT:
		return bindsProduct
	case grammar.TrigonCARET:
		return bindsPower
	case grammar.TrigonDOUBLE_COLON, grammar.TrigonLBRACKET:
		return bindsPostfix
	}
	return bindsOther
}

func (b *builder) expr(c grammar.IExprContext) ast.Expr {
	if c == nil {
		return nil
	}
	var rest []grammar.IOperationContext
	if c.GetChildCount() > 1 {
		rest = c.AllOperation()
	}
	links := longestChain(rest)
	b.enterChain(links, place(c))
	defer b.leaveChain(links)
	operators := climber{b, rest}
	e := operators.climb(c.Operand(), 0, bindsOr)
	if len(operators.rest) > 0 {
		fail(fault.Syntax, place(operators.rest[0]), "ESCAPE must follow a LIKE pattern")
	}
	return e
}

func (b *builder) exprs(c grammar.IExprsContext) []ast.Expr {
	if c == nil {
		return nil
	}
	return each(c.AllExpr(), b.expr)
}

// longestChain returns the most operators in one term of AND and OR.
func longestChain(operations []grammar.IOperationContext) int {
	longest, run, inBetween := 0, 0, false
	for _, c := range operations {
		kind := kindOf(c.GetOp())
		if run++; kind == grammar.TrigonOR || kind == grammar.TrigonAND && !inBetween {
			run = 0
		}
		inBetween = kind == grammar.TrigonBETWEEN || inBetween && kind != grammar.TrigonAND
		longest = max(longest, run)
	}
	return longest
}

// climber applies precedence to the flat list of an expression's operations.
type climber struct {
	*builder
	rest []grammar.IOperationContext
}

func (p *climber) next() int32 {
	if len(p.rest) == 0 {
		return grammar.TrigonESCAPE // binds never
	}
	return kindOf(p.rest[0].GetOp())
}

func (p *climber) take() grammar.IOperationContext {
	c := p.rest[0]
	p.rest = p.rest[1:]
	return c
}

// climb builds an operand, from its given prefix on, with the operations that bind at least so tightly.
func (p *climber) climb(operand grammar.IOperandContext, prefix int, least precedence) ast.Expr {
	left := p.prefixed(operand, prefix)
	for precedenceOf(p.next()) >= least {
		left = p.apply(left, p.take())
	}
	return left
}

func (p *climber) prefixed(c grammar.IOperandContext, prefix int) ast.Expr {
	if prefix == len(c.GetPrefixes()) {
		return p.primary(c)
	}
	op := own(c.GetPrefixes()[prefix])
	p.enterChain(1, op.at())
	defer p.leaveChain(1)
	if op.kind == grammar.TrigonNOT {
		return &ast.Unary{At: op.at(), Op: "NOT", Operand: p.climb(c, prefix+1, bindsNot)}
	}
	operand := p.climb(c, prefix+1, bindsSign)
	if number, ok := operand.(*ast.Literal); ok && op.kind == grammar.TrigonMINUS && isUnsignedNumber(number) {
		return &ast.Literal{At: op.at(), Kind: number.Kind, Text: "-" + number.Text}
	}
	return &ast.Unary{At: op.at(), Op: op.text, Operand: operand}
}

func isUnsignedNumber(l *ast.Literal) bool {
	return (l.Kind == ast.Integer || l.Kind == ast.Decimal || l.Kind == ast.Float) && l.Text[0] != '-'
}

// right builds the right side of an operation.
func (p *climber) right(c grammar.IOperationContext, above precedence) ast.Expr {
	if word := c.GetQuantifier(); word != nil {
		fail(fault.Syntax, own(word).at(), "%s must follow a comparison", strings.ToUpper(word.GetText()))
	}
	return p.climb(c.Operand(), 0, above+1)
}

func (p *climber) apply(left ast.Expr, c grammar.IOperationContext) ast.Expr {
	op := own(c.GetOp())
	e := p.affirmative(left, c, op)
	negated := c.NOT() != nil && kindOf(c.GetTest()) != grammar.TrigonDISTINCT
	if negated || c.BANG() != nil || op.kind == grammar.TrigonNOTNULL {
		return &ast.Unary{At: op.at(), Op: "NOT", Operand: e}
	}
	return e
}

// affirmative builds an operation without its NOT.
func (p *climber) affirmative(left ast.Expr, c grammar.IOperationContext, op *token) ast.Expr {
	at, binds := op.at(), precedenceOf(op.kind)
	switch op.kind {
	case grammar.TrigonAND, grammar.TrigonOR:
		terms := []ast.Expr{left, p.right(c, binds)}
		for p.next() == op.kind {
			terms = append(terms, p.right(p.take(), binds))
		}
		return &ast.Logical{At: at, Op: strings.ToUpper(op.text), Terms: terms}
	case grammar.TrigonBETWEEN:
		low := p.right(c, bindsComparison)
		if p.next() != grammar.TrigonAND {
			fail(fault.Syntax, at, "BETWEEN needs AND and an upper bound")
		}
		return &ast.Between{At: at, Operand: left, Low: low, High: p.right(p.take(), binds)}
	case grammar.TrigonLIKE, grammar.TrigonILIKE:
		like := &ast.Like{At: at, Op: strings.ToUpper(op.text), Operand: left, Pattern: p.right(c, binds)}
		if len(p.rest) > 0 && p.next() == grammar.TrigonESCAPE {
			like.Escape = p.right(p.take(), binds)
		}
		return like
	case grammar.TrigonSIMILAR, grammar.TrigonTILDE:
		if op.kind == grammar.TrigonTILDE && kindOf(c.Operand().GetStart()) == grammar.TrigonTILDE {
			fail(fault.Unsupported, at, "the operators ~~ and !~~ are not supported; write LIKE or NOT LIKE")
		}
		return &ast.Like{At: at, Op: "SIMILAR TO", Operand: left, Pattern: p.right(c, binds)}
	case grammar.TrigonIN:
		return p.in(left, c, at)
	case grammar.TrigonISNULL, grammar.TrigonNOTNULL:
		return &ast.IsNull{At: at, Operand: left}
	case grammar.TrigonIS:
		return p.is(left, c, at)
	case grammar.TrigonDOUBLE_COLON:
		if p.next() == grammar.TrigonLBRACKET && p.rest[0].COLON() == nil { // as a subscript, VARCHAR[2] would give one character
			fail(fault.Unsupported, own(p.rest[0].GetOp()).at(), sizedArray+", or put the cast in parentheses to take an element")
		}
		return &ast.Cast{At: at, Operand: left, Type: typeName(c.TypeName())}
	case grammar.TrigonLBRACKET:
		if c.COLON() != nil {
			return &ast.Slice{At: at, Operand: left, From: p.expr(c.GetLow()), To: p.expr(c.GetHigh())}
		}
		return &ast.Index{At: at, Operand: left, Index: p.expr(c.GetLow())}
	}
	if c.GetQuantifier() != nil && binds == bindsComparison {
		return p.quantified(left, c, op)
	}
	return &ast.Binary{At: at, Op: symbol(op), Left: left, Right: p.right(c, binds)}
}

// symbol returns the one spelling of an operator that the tree uses.
func symbol(op *token) string {
	switch op.kind {
	case grammar.TrigonEQ:
		return "="
	case grammar.TrigonNE:
		return "<>"
	case grammar.TrigonCARET:
		return "^"
	}
	return op.text
}

func (p *climber) in(left ast.Expr, c grammar.IOperationContext, at ast.At) ast.Expr {
	operand := c.Operand()
	var items []ast.Expr
	switch {
	case len(operand.GetPrefixes()) == 0 && operand.Row() != nil:
		items = p.exprs(operand.Row().Exprs())
	case len(operand.GetPrefixes()) == 0 && operand.Query() != nil:
		items = []ast.Expr{p.primary(operand)}
	default:
		return listContains(p.right(c, bindsPredicate), left, at)
	}
	if subquery, ok := items[0].(*ast.Subquery); ok && len(items) == 1 {
		return &ast.Quantified{At: at, Operand: left, Op: "=", Query: subquery.Query}
	}
	return &ast.InList{At: at, Operand: left, List: items}
}

func listContains(list, item ast.Expr, at ast.At) ast.Expr {
	return &ast.Call{At: at, Name: "list_contains", Args: []ast.Expr{list, item}}
}

func (p *climber) quantified(left ast.Expr, c grammar.IOperationContext, op *token) ast.Expr {
	all := kindOf(c.GetQuantifier()) == grammar.TrigonALL
	right := p.prefixed(c.Operand(), 0)
	if subquery, ok := right.(*ast.Subquery); ok {
		return &ast.Quantified{At: op.at(), Operand: left, Op: symbol(op), All: all, Query: subquery.Query}
	}
	// Over a list, it is the same test over the list's elements.
	at := ast.At(right.Pos())
	elements := &ast.TableFunction{At: at, Call: &ast.Call{At: at, Name: "unnest", Args: []ast.Expr{right}}}
	return &ast.Quantified{At: op.at(), Operand: left, Op: symbol(op), All: all, Query: selectAll(elements)}
}

func (p *climber) is(left ast.Expr, c grammar.IOperationContext, at ast.At) ast.Expr {
	switch test := own(c.GetTest()); test.kind {
	case grammar.TrigonNULL, grammar.TrigonUNKNOWN:
		return &ast.IsNull{At: at, Operand: left}
	case grammar.TrigonTRUE, grammar.TrigonFALSE:
		truth := &ast.Cast{At: at, Operand: left, Type: ast.TypeName{At: at, Name: "BOOLEAN"}}
		return &ast.Binary{At: at, Op: "IS NOT DISTINCT FROM", Left: truth, Right: p.atom(test)}
	case grammar.TrigonDISTINCT:
		op := "IS DISTINCT FROM"
		if c.NOT() != nil {
			op = "IS NOT DISTINCT FROM"
		}
		return &ast.Binary{At: at, Op: op, Left: left, Right: p.right(c, bindsIs)}
	case grammar.TrigonLABELED:
		labels := c.TestedLabels()
		return &ast.IsLabeled{At: at, Element: variable(left, test), Label: labelExpr(labels.AllLabel(), labels.GetOps())}
	default:
		return &ast.IsEndOf{At: at, Vertex: variable(left, test), Edge: ident(c.Name()), Destination: test.kind == grammar.TrigonDESTINATION}
	}
}

func variable(e ast.Expr, test *token) ast.Ident {
	name, ok := bareName(e)
	if !ok {
		fail(fault.Syntax, ast.At(e.Pos()), "IS %s must follow a pattern variable", strings.ToUpper(test.text))
	}
	return name
}

// bareName returns e as a name, if it is one without a dot.
func bareName(e ast.Expr) (ast.Ident, bool) {
	if column, ok := e.(*ast.ColumnRef); ok && len(column.Parts) == 1 {
		return ast.Ident{At: column.At, Name: column.Parts[0]}, true
	}
	return ast.Ident{}, false
}
