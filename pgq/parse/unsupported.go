package parse

import (
	"slices"
	"strings"

	"github.com/trigon/trigon/grammar"
	"github.com/trigon/trigon/internal/fault"
)

// unsupported is SQL that is not offered, to be named when a syntax error falls on it. The first
// entry that fits is taken, and one without a message is named by its own words.
//
// A spelling lists tokens. A|B is either one, _ is any, # is a whole number, .# starts with a dot, and @ marks
// the one at which the parser stops. The tokens before a "..." stand anywhere earlier, in their order.
var unsupported = []struct{ spelling, message string }{
	// Graph patterns
	{"GRAPH_TABLE ... @KEEP", "KEEP is not supported; write the selector or mode before each path pattern"},
	{"GRAPH_TABLE ... @OPTIONAL MATCH", "OPTIONAL MATCH is not supported; use the quantifier ?, or a LEFT JOIN of two GRAPH_TABLEs"},
	{"GRAPH_TABLE MATCH ... @MATCH", "a second MATCH is not supported; separate path patterns with commas"},
	{"GRAPH_TABLE ... @RETURN", "RETURN is not supported; write COLUMNS (...)"},
	{"GRAPH_TABLE ... EXISTS @{", "EXISTS { pattern } is not supported; write EXISTS (FROM GRAPH_TABLE (...))"},
	{"GRAPH_TABLE ... @{ _ :", "a map of properties is not supported; write WHERE and a condition"},
	{"GRAPH_TABLE ... [|: _ @*", quantifierInside},
	{"GRAPH_TABLE ... [ @*", quantifierInside},
	{"GRAPH_TABLE ... { @_ .#", "{m..n} is not supported; write {m,n}"},
	{"GRAPH_TABLE ... @SHORTESTPATH|ALLSHORTESTPATHS (", "shortestPath is not supported; write ANY SHORTEST or ALL SHORTEST before the pattern"},
	{"GRAPH_TABLE ... GROUP|GROUPS @WALK|TRAIL|ACYCLIC|SIMPLE", "a mode after GROUPS is not supported; write it before, as in SHORTEST 2 TRAIL GROUPS"},
	{"GRAPH_TABLE ... - @/", "the short form -/label/-> is not supported; write -[IS label]->"},
	{"GRAPH_TABLE ( MATCH @(", "GRAPH_TABLE without the name of a graph is not supported"},
	{"@MATCH (", "MATCH is not supported as a statement; write FROM GRAPH_TABLE (graph MATCH ...)"},
	{"MATCH DIFFERENT|REPEATABLE @_", ""},
	{"IS|NOT @DIRECTED", "IS DIRECTED is not supported: every edge is directed"},
	{"PROPERTY GRAPH ... @OPTIONS", ""},

	// Statements
	{"WITH ... (|) @INSERT|UPDATE|DELETE", "WITH is not supported before or around a change; put it in the statement's query or subquery"},
	{"AT ( VERSION|TIMESTAMP @=>", "reading an earlier version of a table is not supported"},
	{"ROLLBACK @TO", "savepoints are not supported"},
	{"@ALTER|ANALYZE|ATTACH|CHECKPOINT|DEALLOCATE|DETACH|EXECUTE|EXPORT|GRANT|IMPORT|INSTALL|LOAD|MERGE", ""},
	{"@PRAGMA|PREPARE|REVOKE|SAVEPOINT|SUMMARIZE|USE|VACUUM", ""},
	{"@COMMENT ON", ""},
	{"CREATE|DROP @" + otherObjects, ""},
	{"CREATE OR REPLACE @" + otherObjects, ""},
	{"CREATE @UNIQUE INDEX", ""},
	{"DROP ... @,", "dropping several objects in one statement is not supported"},
	{"INSERT @OR", ""},
	{"@ON CONFLICT", ""},
	{"BY @POSITION", ""},
	{"UPDATE ... SET @(", "assigning to a list of columns is not supported; write column = value for each"},
	{"UPDATE ... SET|, _ @. _ =", "a table's name before a column is not supported in SET; write the column alone"},
	{"CREATE ... @GENERATED", generated},
	{"CREATE TABLE ( ... @AS (", generated},
	{"CREATE ... ( @LIKE", "CREATE TABLE (LIKE t) is not supported; write AS FROM t LIMIT 0"},
	{"CREATE ... @CONSTRAINT", "a name for a column's constraint is not supported"},
	{"CREATE ... @AUTO_INCREMENT|AUTOINCREMENT", ""},
	{"CREATE ... ) @PARTITION BY", "partitioned tables are not supported"},
	{"@WITH NO DATA", ""},
	{"@DEFAULT|REFERENCES", ""},
	{"EXPLAIN ... @FORMAT|VERBOSE|COSTS|BUFFERS", "options of EXPLAIN other than ANALYZE are not supported"},
	{"@ISOLATION LEVEL", ""},
	{"@READ ONLY|WRITE", ""},
	{"SET GLOBAL|LOCAL|SESSION|VARIABLE @_", "variables and scopes are not supported in SET: a setting holds for the whole database"},
	{"COPY ... @STDIN|STDOUT", "COPY with STDIN or STDOUT is not supported; name a file in '"},
	{"COPY ... @BINARY|CSV|DELIMITER|HEADER", "options of COPY are not supported without parentheses; write (FORMAT csv, HEADER)"},

	// Queries
	{"UNION|INTERSECT|EXCEPT|ALL @TABLE", tableQuery},
	{"FROM|IN ( @TABLE", tableQuery},
	{"TABLE|VIEW _ AS @TABLE", tableQuery},
	{"INTO _ @TABLE", tableQuery},
	{"@USING SAMPLE|KEY", ""},
	{"ORDER BY ... @USING <|>", "ORDER BY ... USING is not supported; write ASC or DESC"},
	{"JOIN JOIN ON|USING ... @ON|USING", "nested joins are not supported without parentheses; write a JOIN (b JOIN c ON ...) ON ..."},
	{"CROSS @APPLY", ""},
	{"OUTER @APPLY", ""},
	{"UNION ... @BY NAME", "UNION BY NAME is not supported"},
	{"MINUS @SELECT", "MINUS is not supported; write EXCEPT"},
	{"GROUPING @SETS", ""},
	{"GROUP BY ( @)", "the empty grouping set is not supported; leave out GROUP BY"},
	{"@FOR UPDATE|SHARE", ""},
	{"@WITH TIES", ""},
	{"LIMIT _ @PERCENT", percentage},
	{"LIMIT _ % @_", percentage},
	{"LIMIT _ @,", "LIMIT m, n is not supported; write LIMIT n OFFSET m"},
	{"SELECT TOP @_", "TOP is not supported; write LIMIT"},
	{"INSERT @INTO", "INSERT is not supported inside another statement; is a semicolon missing?"},
	{"SELECT ... @INTO", "SELECT INTO is not supported; write CREATE TABLE ... AS"},
	{"* RENAME @_", "RENAME after a star is not supported"},
	{"SELECT _ @:", "an alias before its value is not supported; write AS"},
	{"RECURSIVE ... @CYCLE|SEARCH", ""},
	{"MATCH_RECOGNIZE ( @_", "MATCH_RECOGNIZE is not supported"},
	{"@EXCLUDE CURRENT|GROUP|TIES|NO", "EXCLUDE in a window frame is not supported"},

	// Expressions and types
	{"@WITH TIME ZONE", ""},
	{"TIMESTAMP @WITHOUT TIME", noZone},
	{"TIMESTAMP WITHOUT @TIME", noZone},
	{"@TIME ZONE", ""},
	{"TIME @ZONE", ""},
	{"@AT TIME ZONE", ""},
	{"IGNORE|RESPECT @NULLS", ""},
	{"BETWEEN SYMMETRIC @_", "BETWEEN SYMMETRIC is not supported"},
	{"OVERLAPS @(", "OVERLAPS is not supported"},
	{"STARTS|ENDS @WITH", textTest},
	{"@STARTS|ENDS WITH", textTest},
	{"IS @JSON", ""},
	{"@PLACING", "overlay is not supported"},
	{"YEAR|DAY|HOUR|MINUTE @TO", "an interval with a range of units is not supported; write INTERVAL '1 year 2 months'"},
	{"LAMBDA @_ :|,", "lambdas are not supported"},
	{"[ ... @FOR _ IN", "list comprehensions are not supported"},
	{"[ ... : _ @:", "a step in a slice is not supported"},
	{"ARRAY @(", "ARRAY(query) is not supported; write (SELECT list(...) ...)"},
	{":: _ @ARRAY", "ARRAY after a type is not supported; write []"},
	{"CAST|TRY_CAST|CREATE ... @[ # ]", sizedArray},
	{"MAP @{", structs},
	{"STRUCT|MAP ( @_", structs},
	{") @.", "fields of structs, and calls with a dot, are not supported"},
	{"@. _ (", dottedCall},
	{"SELECT ... . _ @(", dottedCall},
	{"ENUM ( @_", "ENUM is not supported"},
	{"& @&", "the operator && is not supported; write AND, or list_has_any"},
	{"~ ~ * @_", "the operators ~~* and !~~* are not supported; write ILIKE or NOT ILIKE"},
	{"~ * @_", "the operator ~* is not supported; start the pattern with (?i)"},
}

const (
	quantifierInside = "a quantifier inside an edge is not supported; write it after, as in -[e]->{1,3}"
	generated        = "generated columns are not supported"
	noZone           = "WITHOUT TIME ZONE is not supported; leave it out, since no TIMESTAMP has one"
	percentage       = "LIMIT with a percentage is not supported"
	structs          = "structs and maps are not supported"
	dottedCall       = "a dot before a function's name is not supported"
	tableQuery       = "TABLE as a query is not supported; write FROM and the table's name"
	textTest         = "STARTS WITH and ENDS WITH are not supported; write starts_with(text, part) or ends_with(text, part)"
	sizedArray       = "an array type with a size is not supported; write []"

	otherObjects = "DATABASE|EXTENSION|FUNCTION|INDEX|MACRO|MATERIALIZED|PROCEDURE|ROLE|SCHEMA|SECRET|SEQUENCE|TEMP|TEMPORARY|TRIGGER|TYPE|USER"
)

// refuseUnsupported fails if the parser stopped at the ith token because of SQL that is not offered.
func refuseUnsupported(tokens []token, i int, wantsValue bool) {
	t := &tokens[i]
	switch {
	case i == 0 && t.kind == grammar.TrigonTABLE:
		fail(fault.Unsupported, t.at(), tableQuery)
	case i > 1 && tokens[i-1].kind == grammar.TrigonBANG && !precedesLabel(tokens[i-2].kind):
		fail(fault.Unsupported, tokens[i-1].at(), "the operator ! is not supported; write factorial(n), or NOT")
	case wantsValue && (spelled(tokens, i, "GRAPH_TABLE WHERE ... )|] - @> (") != nil || spelled(tokens, i, "GRAPH_TABLE WHERE ... ) - [ @:") != nil):
		fail(fault.Unsupported, t.at(), "a pattern as a condition is not supported; write EXISTS (FROM GRAPH_TABLE (...))")
	case wantsValue && t.kind == grammar.TrigonLBRACE:
		fail(fault.Unsupported, t.at(), structs)
	case wantsValue && i > 0 && among(t.kind, grammar.TrigonGT, grammar.TrigonSHIFT_RIGHT) && tokens[i-1].kind == grammar.TrigonMINUS:
		fail(fault.Unsupported, tokens[i-1].at(), "lambdas and JSON operators are not supported")
	case wantsValue && t.kind == grammar.TrigonCOLON:
		fail(fault.Unsupported, t.at(), "named parameters are not supported; write ? or $1")
	}
	for _, u := range unsupported {
		found := spelled(tokens, i, u.spelling)
		if found == nil {
			continue
		}
		if u.message != "" {
			fail(fault.Unsupported, t.at(), "%s", u.message)
		}
		words := make([]string, len(found))
		for j := range found {
			words[j] = strings.ToUpper(found[j].text)
		}
		fail(fault.Unsupported, found[0].at(), "%s is not supported", strings.Join(words, " "))
	}
	if t.kind == grammar.TrigonUNSUPPORTED {
		fail(fault.Unsupported, t.at(), `%s is not supported; to use the word as a name, write it in "`, strings.ToUpper(t.text))
	}
}

func precedesLabel(kind int32) bool {
	return among(kind, grammar.TrigonIS, grammar.TrigonCOLON, grammar.TrigonLABELED,
		grammar.TrigonPIPE, grammar.TrigonAMPERSAND, grammar.TrigonBANG, grammar.TrigonLP)
}

// spelled returns the tokens around the ith that fit the end of a spelling, or nil if it does not fit.
func spelled(tokens []token, i int, spelling string) []token {
	words := strings.Fields(spelling)
	var earlier []string
	if dots := slices.Index(words, "..."); dots >= 0 {
		earlier, words = words[:dots], words[dots+1:]
	}
	first := i - slices.IndexFunc(words, func(word string) bool { return word[0] == '@' })
	if first < 0 || first+len(words) > len(tokens) || !slices.EqualFunc(tokens[first:first+len(words)], words, fits) {
		return nil
	}
	for _, t := range tokens[:first] {
		if len(earlier) > 0 && fits(t, earlier[0]) {
			earlier = earlier[1:]
		}
	}
	if len(earlier) > 0 {
		return nil
	}
	return tokens[first : first+len(words)]
}

func fits(t token, word string) bool {
	return slices.ContainsFunc(strings.Split(strings.TrimPrefix(word, "@"), "|"), func(choice string) bool {
		return choice == "_" || choice == "#" && t.kind == grammar.TrigonINTEGER ||
			choice == ".#" && strings.HasPrefix(t.text, ".") || strings.EqualFold(t.text, choice)
	})
}
