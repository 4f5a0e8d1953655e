package parse

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/antlr4-go/antlr/v4"

	"github.com/trigon/trigon/grammar"
	"github.com/trigon/trigon/internal/fault"
)

var oneCharacterSymbols = [utf8.RuneSelf]int32{
	'(': grammar.TrigonLP, ')': grammar.TrigonRP, '[': grammar.TrigonLBRACKET, ']': grammar.TrigonRBRACKET,
	'{': grammar.TrigonLBRACE, '}': grammar.TrigonRBRACE, ',': grammar.TrigonCOMMA, '.': grammar.TrigonDOT,
	';': grammar.TrigonSEMICOLON, ':': grammar.TrigonCOLON, '?': grammar.TrigonQUESTION,
	'+': grammar.TrigonPLUS, '-': grammar.TrigonMINUS, '*': grammar.TrigonSTAR, '/': grammar.TrigonSLASH,
	'%': grammar.TrigonPERCENT, '^': grammar.TrigonCARET, '&': grammar.TrigonAMPERSAND, '|': grammar.TrigonPIPE,
	'~': grammar.TrigonTILDE, '!': grammar.TrigonBANG, '=': grammar.TrigonEQ, '<': grammar.TrigonLT, '>': grammar.TrigonGT,
}

func twoCharacterSymbol(text string) int32 {
	switch text[:min(2, len(text))] {
	case "::":
		return grammar.TrigonDOUBLE_COLON
	case ":=", "=>":
		return grammar.TrigonASSIGN
	case "//":
		return grammar.TrigonDOUBLE_SLASH
	case "**":
		return grammar.TrigonCARET
	case "||":
		return grammar.TrigonCONCAT
	case "<<":
		return grammar.TrigonSHIFT_LEFT
	case ">>":
		return grammar.TrigonSHIFT_RIGHT
	case "==":
		return grammar.TrigonEQ
	case "<>", "!=":
		return grammar.TrigonNE
	case "<=":
		return grammar.TrigonLE
	case ">=":
		return grammar.TrigonGE
	}
	return 0
}

const (
	blank         = 0 // the kind of white space and comments
	byteOrderMark = '\uFEFF'
)

// scan cuts text into tokens and adds the end. Every word is an identifier so far.
func scan(text string) ([]token, error) {
	tokens := make([]token, 0, min(len(text)/3+2, 1<<20))
	at := fault.Position{Line: 1, Column: 1}
	end := at // of the last token
	hasPattern := false
	for offset := 0; offset < len(text); {
		kind, length, err := nextToken(text[offset:])
		if err != nil {
			return nil, fault.At(at, err)
		}
		written := text[offset : offset+length]
		if hasPattern = hasPattern || strings.EqualFold(written, "GRAPH_TABLE"); hasPattern && kind == blank && isCypherArrow(tokens, written) {
			return nil, fault.At(at, fault.Syntax.Errorf("-- starts a comment; an edge is written ->, <- or -"))
		}
		if kind != blank {
			if !utf8.ValidString(written) {
				return nil, fault.At(at, errNotUTF8)
			}
			tokens = append(tokens, token{text: written, offset: offset, line: int32(at.Line), column: int32(at.Column), kind: kind})
		}
		if at = advance(at, written); kind != blank {
			end = at
		}
		offset += length
	}
	return append(tokens, token{offset: len(text), line: int32(end.Line), column: int32(end.Column), kind: antlr.TokenEOF}), nil
}

var errNotUTF8 = fault.Syntax.Errorf("the statement is not valid UTF-8; save it in that encoding")

// isCypherArrow reports whether a comment is the middle of (a)-->(b), (a)<--(b) or (a)--(b).
// What is left of such a pattern is often valid, and would give a wrong answer.
func isCypherArrow(before []token, comment string) bool {
	rest, ok := strings.CutPrefix(comment, "--")
	if !ok || len(before) < 2 {
		return false
	}
	last := len(before) - 1
	if before[last].kind == grammar.TrigonLT {
		last, rest = last-1, strings.TrimSpace(rest)
	} else if after, ok := strings.CutPrefix(rest, ">"); ok {
		rest = strings.TrimSpace(after)
	}
	if before[last].kind != grammar.TrigonRP || !strings.HasPrefix(rest, "(") {
		return false
	}
	for depth := 0; last > 0; last-- { // is the parenthesis of a GRAPH_TABLE still open?
		switch before[last].kind {
		case grammar.TrigonRP:
			depth++
		case grammar.TrigonLP:
			if depth--; depth < 0 {
				if depth = 0; strings.EqualFold(before[last-1].text, "GRAPH_TABLE") {
					return true
				}
			}
		}
	}
	return false
}

// advance returns the place after text, which starts at the given place.
func advance(at fault.Position, text string) fault.Position {
	for i := range len(text) {
		switch c := text[i]; {
		case c == '\n', c == '\r' && !strings.HasPrefix(text[i+1:], "\n"):
			at = fault.Position{Line: at.Line + 1, Column: 1}
		case utf8.RuneStart(c):
			at.Column++
		}
	}
	return at
}

// nextToken returns the kind and the length of the token that text starts with.
func nextToken(text string) (kind int32, length int, err error) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case isBlank(r):
		return blank, span(text, isBlank), nil
	case isDigit(r), r == '.' && len(text) > 1 && isDigit(rune(text[1])):
		return scanNumber(text)
	case r == '_' || unicode.IsLetter(r):
		return grammar.TrigonIDENTIFIER, span(text, isWordPart), nil
	case r == '\'':
		return scanQuoted(text, grammar.TrigonSTRING, "string")
	case r == '"':
		return scanQuoted(text, grammar.TrigonQUOTED_IDENTIFIER, "quoted name")
	case r == '$':
		if digits := span(text[1:], isDigit); digits > 0 {
			return grammar.TrigonNUMBERED_PARAMETER, 1 + digits, nil
		}
		return 0, 0, fault.Unsupported.Errorf("named parameters and dollar quotes are not supported; write ? or $1")
	case strings.HasPrefix(text, "--"):
		return blank, span(text, func(r rune) bool { return r != '\n' && r != '\r' }), nil
	case strings.HasPrefix(text, "/*"):
		return scanComment(text)
	case r == utf8.RuneError && size == 1:
		return 0, 0, errNotUTF8
	}
	if kind := twoCharacterSymbol(text); kind != 0 {
		return kind, 2, nil
	}
	if r < utf8.RuneSelf && oneCharacterSymbols[r] != 0 {
		return oneCharacterSymbols[r], 1, nil
	}
	if strings.ContainsRune("`‘’“”", r) {
		return 0, 0, fault.Syntax.Errorf(`unexpected character %q; strings are written in ' and names in "`, r)
	}
	if r == '@' || r == '#' {
		return 0, 0, fault.Unsupported.Errorf("operators and references with %c are not supported", r)
	}
	return 0, 0, fault.Syntax.Errorf("unexpected character %q", r)
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == byteOrderMark }
func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isWordPart(r rune) bool {
	return r == '_' || r == '$' || unicode.IsLetter(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.IsMark(r)
}

// span returns the length of the prefix of text whose characters all pass the test.
func span(text string, test func(rune) bool) int {
	for i, r := range text {
		if !test(r) {
			return i
		}
	}
	return len(text)
}

func scanNumber(text string) (kind int32, length int, err error) {
	digits := func() {
		length += span(text[length:], isDigit)
		for length+1 < len(text) && text[length] == '_' && isDigit(rune(text[length+1])) {
			length += 1 + span(text[length+1:], isDigit)
		}
	}
	kind = grammar.TrigonINTEGER
	if digits(); strings.HasPrefix(text[length:], ".") {
		kind = grammar.TrigonDECIMAL
		length++
		digits()
	}
	if rest := text[length:]; len(rest) > 1 && rest[0]|0x20 == 'e' {
		mark := 1
		if rest[1] == '+' || rest[1] == '-' {
			mark++
		}
		if exponent := span(rest[mark:], isDigit); exponent > 0 {
			kind = grammar.TrigonFLOAT
			length += mark + exponent
		}
	}
	// Otherwise 0x1F would be read as 0 with an alias.
	if letters := span(text[length:], isWordPart); letters > 0 {
		return 0, 0, fault.Syntax.Errorf("%s is not a number", excerpt(text[:length+letters]))
	}
	return kind, length, nil
}

func scanQuoted(text string, kind int32, what string) (int32, int, error) {
	quote := text[0]
	for length := 1; ; length++ {
		i := strings.IndexByte(text[length:], quote)
		if i < 0 {
			return 0, 0, fault.Syntax.Errorf("the %s has no closing %c", what, quote)
		}
		if length += i + 1; length < len(text) && text[length] == quote {
			continue
		}
		if length == 2 && kind == grammar.TrigonQUOTED_IDENTIFIER {
			return 0, 0, fault.Syntax.Errorf("a quoted name cannot be empty")
		}
		return kind, length, nil
	}
}

// scanComment reads a block comment. They nest.
func scanComment(text string) (kind int32, length int, err error) {
	depth := 0
	for length+1 < len(text) {
		switch text[length : length+2] {
		case "/*":
			depth++
			length += 2
		case "*/":
			length += 2
			if depth--; depth == 0 {
				return blank, length, nil
			}
		default:
			length++
		}
	}
	return 0, 0, fault.Syntax.Errorf("the comment has no closing */")
}

// unquote returns the content of a string or a quoted name.
func unquote(text string) string {
	quote, content := text[:1], text[1:len(text)-1]
	if !strings.Contains(content, quote) {
		return content
	}
	return strings.ReplaceAll(content, quote+quote, quote)
}
