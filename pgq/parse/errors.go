package parse

import (
	"strconv"
	"strings"

	"github.com/antlr4-go/antlr/v4"

	"github.com/trigon/trigon/grammar"
	"github.com/trigon/trigon/internal/fault"
)

// stopAtError ends parsing at the first error, with no attempt to recover.
type stopAtError struct {
	*antlr.DefaultErrorStrategy
	stream *tokenStream
}

func (*stopAtError) Sync(antlr.Parser)        {}
func (*stopAtError) ReportMatch(antlr.Parser) {}

func (s *stopAtError) RecoverInline(parser antlr.Parser) antlr.Token {
	s.ReportError(parser, nil)
	return nil
}

// ReportError blames the first token that no reading of the statement got past.
func (s *stopAtError) ReportError(parser antlr.Parser, _ antlr.RecognitionException) {
	tokens := s.stream.tokens
	i := min(s.stream.furthest, len(tokens)-1)
	t, expected := &tokens[i], ""
	if i == s.stream.next {
		expected = expectation(parser, t)
	}
	refuseUnsupported(tokens, i, expected == wantsExpression)
	if t.kind == antlr.TokenEOF || t.kind == grammar.TrigonSEMICOLON {
		fail(fault.Syntax, t.at(), "syntax error at the end of the statement%s", expected)
	}
	fail(fault.Syntax, t.at(), "syntax error at %s%s", excerpt(t.text), expected)
}

const wantsExpression = ": expected an expression"

// expectation says what the parser was looking for, where that is short enough to help.
func expectation(parser antlr.Parser, found *token) string {
	var kinds []int32
	for _, interval := range parser.GetExpectedTokens().GetIntervals() {
		for kind := interval.Start; kind < interval.Stop; kind++ {
			kinds = append(kinds, int32(kind))
		}
	}
	switch {
	case among(found.kind, kinds...):
		return ""
	case among(grammar.TrigonCASE, kinds...) && among(grammar.TrigonINTEGER, kinds...):
		return wantsExpression
	case among(grammar.TrigonIDENTIFIER, kinds...):
		if grammar.TrigonALL <= found.kind && found.kind <= grammar.TrigonWITH {
			return `: expected a name, and a reserved word is one only in "`
		}
		return ": expected a name"
	case len(kinds) > 3:
		return ""
	}
	var words []string
	for _, kind := range kinds {
		if word := describe(kind, parser); word != "" {
			words = append(words, word)
		}
	}
	if len(words) == 0 {
		return ""
	}
	return ": expected " + strings.Join(words, " or ")
}

func describe(kind int32, parser antlr.Parser) string {
	for character, symbol := range oneCharacterSymbols {
		if symbol == kind {
			return strconv.Quote(string(rune(character)))
		}
	}
	switch {
	case kind == grammar.TrigonSTRING:
		return "a string"
	case kind == grammar.TrigonINTEGER:
		return "a whole number"
	case kind > grammar.TrigonUNSUPPORTED:
		return parser.GetSymbolicNames()[kind]
	}
	return ""
}

// excerpt quotes the start of text for a message.
func excerpt(text string) string {
	const most = 40
	count := 0
	for i := range text {
		if count++; count > most {
			return strconv.Quote(text[:i] + "...")
		}
	}
	return strconv.Quote(text)
}
