package parse

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/trigon/trigon/grammar"
	"github.com/trigon/trigon/internal/fault"
)

// reservedUnsupported would be taken for aliases if they were not reserved.
var reservedUnsupported = []string{
	"ASOF", "CHECK", "COLLATE", "FOREIGN", "GLOB", "PIVOT", "POSITIONAL", "RETURNING", "TABLESAMPLE", "UNIQUE", "UNPIVOT",
}

var intervalUnits = []string{
	"microsecond", "millisecond", "second", "minute", "hour", "day", "week", "month", "quarter", "year", "decade",
}

var keywords = sync.OnceValue(func() map[string]int32 {
	grammar.TrigonInit()
	names := grammar.TrigonParserStaticData.SymbolicNames
	kinds := make(map[string]int32, len(names)+len(reservedUnsupported))
	for kind := grammar.TrigonUNSUPPORTED + 1; kind < len(names); kind++ {
		kinds[names[kind]] = int32(kind)
	}
	for _, word := range reservedUnsupported {
		kinds[word] = grammar.TrigonUNSUPPORTED
	}
	return kinds
})

// Keywords returns the words of the language, in upper case and in order.
func Keywords() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(keywords())), func(word string) bool {
		return keywords()[word] == grammar.TrigonUNSUPPORTED
	})
}

// wordKind returns the keyword that a word spells, or that it is an identifier.
func wordKind(word string) int32 {
	var upper [16]byte
	if len(word) <= len(upper) {
		for i := range len(word) {
			if upper[i] = word[i]; 'a' <= word[i] && word[i] <= 'z' {
				upper[i] -= 'a' - 'A'
			}
		}
		if kind, ok := keywords()[string(upper[:len(word)])]; ok {
			return kind
		}
	}
	return grammar.TrigonIDENTIFIER
}

func intervalUnit(word string) string {
	if unit := strings.TrimSuffix(strings.ToLower(word), "s"); slices.Contains(intervalUnits, unit) {
		return unit
	}
	return ""
}

// classifier gives tokens their final kinds by looking at their neighbours. It works in place.
type classifier struct {
	done, rest []token
	open       []int // the unclosed parentheses, brackets and CASEs, as indexes of done
	opener     int   // what the last token closed
}

// classify finds keywords, marks parentheses that open queries, drops commas at the ends of lists
// and limits nesting.
func classify(tokens []token) (_ []token, err error) {
	defer catch(&err)
	c := classifier{done: tokens[:0], rest: tokens}
	for len(c.rest) > 0 {
		t := c.rest[0]
		c.rest = c.rest[1:]
		if t.kind == grammar.TrigonIDENTIFIER && c.before(1) != grammar.TrigonDOT {
			t.kind = c.word(t.text)
		}
		if c.accept(&t) {
			c.done = append(c.done, t)
		}
	}
	return c.done, nil
}

// before returns the kind of the nth token back.
func (c *classifier) before(n int) int32 { return c.kindAt(len(c.done) - n) }

func (c *classifier) kindAt(i int) int32 {
	if i < 0 {
		return blank
	}
	return c.done[i].kind
}

// after returns the kind of the next token, taking a word for its keyword.
func (c *classifier) after() int32 {
	if c.rest[0].kind == grammar.TrigonIDENTIFIER {
		return wordKind(c.rest[0].text)
	}
	return c.rest[0].kind
}

func among(kind int32, kinds ...int32) bool { return slices.Contains(kinds, kind) }

func (c *classifier) word(text string) int32 {
	kind, previous := wordKind(text), c.before(1)
	keyword := true
	switch kind {
	case grammar.TrigonIDENTIFIER:
		afterInterval := c.before(2) == grammar.TrigonINTERVAL || previous == grammar.TrigonRP && c.kindAt(c.opener-1) == grammar.TrigonINTERVAL
		if afterInterval && previous != grammar.TrigonLP && intervalUnit(text) != "" {
			return grammar.TrigonUNIT
		}
	case grammar.TrigonESCAPE:
		keyword = among(c.after(), grammar.TrigonSTRING, grammar.TrigonQUESTION, grammar.TrigonNUMBERED_PARAMETER)
	case grammar.TrigonEXCLUDE:
		keyword = c.afterWildcard()
	case grammar.TrigonREPLACE:
		keyword = c.before(2) == grammar.TrigonCREATE && previous == grammar.TrigonOR || c.afterWildcard() ||
			c.before(2) == grammar.TrigonEXCLUDE || previous == grammar.TrigonRP && c.kindAt(c.opener-1) == grammar.TrigonEXCLUDE
	case grammar.TrigonFILTER:
		keyword = previous == grammar.TrigonRP && c.after() == grammar.TrigonLP
	case grammar.TrigonOVER:
		keyword = previous == grammar.TrigonRP
	case grammar.TrigonINTERVAL:
		keyword = among(c.after(), grammar.TrigonSTRING, grammar.TrigonINTEGER, grammar.TrigonLP, grammar.TrigonQUESTION, grammar.TrigonNUMBERED_PARAMETER)
	case grammar.TrigonPRECISION:
		keyword = previous == grammar.TrigonIDENTIFIER && strings.EqualFold(c.done[len(c.done)-1].text, "double")
	case grammar.TrigonVARYING:
		keyword = previous == grammar.TrigonIDENTIFIER && fits(c.done[len(c.done)-1], "CHAR|CHARACTER")
	case grammar.TrigonSIMILAR:
		keyword = c.after() == grammar.TrigonTO
	case grammar.TrigonVALUES:
		keyword = c.after() == grammar.TrigonLP
	case grammar.TrigonWITHIN:
		keyword = previous == grammar.TrigonRP && c.after() == grammar.TrigonGROUP
	}
	if !keyword {
		return grammar.TrigonIDENTIFIER
	}
	return kind
}

// afterWildcard reports whether the last token is a * that does not multiply.
func (c *classifier) afterWildcard() bool {
	return c.before(1) == grammar.TrigonSTAR && among(c.before(2),
		grammar.TrigonSELECT, grammar.TrigonDISTINCT, grammar.TrigonALL, grammar.TrigonCOMMA, grammar.TrigonDOT, grammar.TrigonLP)
}

// accept takes note of a token, and reports whether it is kept.
func (c *classifier) accept(t *token) bool {
	switch t.kind {
	case grammar.TrigonCOMMA:
		return !among(c.after(), grammar.TrigonRP, grammar.TrigonRBRACKET, grammar.TrigonFROM) ||
			among(c.before(1), grammar.TrigonLP, grammar.TrigonLBRACKET, grammar.TrigonCOMMA)
	case grammar.TrigonLBRACKET:
		if c.after() == grammar.TrigonRBRACKET {
			t.kind, t.text = grammar.TrigonEMPTY_BRACKETS, "[]"
			t.offset = c.rest[0].offset - 1 // so that the token ends where it was written to end
			c.rest = c.rest[1:]
			break
		}
		c.push(t)
	case grammar.TrigonLP:
		c.push(t)
	case grammar.TrigonCASE:
		if c.after() != grammar.TrigonRP && !among(c.before(1), grammar.TrigonAS, grammar.TrigonIS, grammar.TrigonLABEL) {
			c.push(t)
		}
	case grammar.TrigonRP, grammar.TrigonRBRACKET:
		for len(c.open) > 0 { // a CASE still open here was a label
			if c.pop(); c.kindAt(c.opener) != grammar.TrigonCASE {
				break
			}
		}
	case grammar.TrigonEND:
		if len(c.open) > 0 && c.kindAt(c.open[len(c.open)-1]) == grammar.TrigonCASE {
			c.pop()
		}
	case grammar.TrigonSELECT, grammar.TrigonWITH, grammar.TrigonVALUES, grammar.TrigonFROM:
		c.markQuery(len(c.done) - 1)
	case grammar.TrigonUNION, grammar.TrigonINTERSECT, grammar.TrigonEXCEPT,
		grammar.TrigonORDER, grammar.TrigonLIMIT, grammar.TrigonOFFSET, grammar.TrigonFETCH:
		if c.before(1) == grammar.TrigonRP {
			c.markQueryAround(c.opener)
		}
	}
	return true
}

func (c *classifier) push(t *token) {
	if c.open = append(c.open, len(c.done)); len(c.open) > MaxNesting {
		fail(fault.Resource, t.at(), "the statement nests more than %d levels deep", MaxNesting)
	}
}

func (c *classifier) pop() {
	c.opener, c.open = c.open[len(c.open)-1], c.open[:len(c.open)-1]
}

func (c *classifier) markQuery(i int) {
	if c.kindAt(i) == grammar.TrigonLP {
		c.done[i].kind = grammar.TrigonQUERY_LP
	}
}

// markQueryAround marks the first parenthesis of ((SELECT 1) UNION ...), given the second.
func (c *classifier) markQueryAround(opener int) {
	inner := opener
	for inner < len(c.done) && c.kindAt(inner) == grammar.TrigonLP {
		inner++
	}
	isCall := c.kindAt(opener-2) == grammar.TrigonIDENTIFIER // list((SELECT 1) ORDER BY x)
	if inner < len(c.done) && c.kindAt(inner) == grammar.TrigonQUERY_LP && !isCall {
		c.markQuery(opener - 1)
	}
}
