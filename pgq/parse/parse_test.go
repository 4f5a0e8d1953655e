package parse

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/pgq/ast"
)

// dump prints a tree without its places, source texts and zero fields.
func dump(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return dump(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, dump(v.Index(i)))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case reflect.Struct:
		for i := range v.NumField() {
			name := v.Type().Field(i).Name
			isSource := name == "Text" && v.Type() != reflect.TypeFor[ast.Literal]()
			if name != "At" && !isSource && !v.Field(i).IsZero() {
				parts = append(parts, name+":"+dump(v.Field(i)))
			}
		}
		return v.Type().Name() + "{" + strings.Join(parts, " ") + "}"
	default:
		return fmt.Sprint(v)
	}
}

func tree(t *testing.T, text string) string {
	t.Helper()
	statement, err := Statement(text)
	if err != nil {
		t.Errorf("%s: %v", text, err)
		return text
	}
	return dump(reflect.ValueOf(statement))
}

func checkSame(t *testing.T, format string, pairs [][2]string) {
	t.Helper()
	for _, pair := range pairs {
		if a, b := tree(t, fmt.Sprintf(format, pair[0])), tree(t, fmt.Sprintf(format, pair[1])); a != b {
			t.Errorf("%s differs from %s:\n%s\n%s", pair[0], pair[1], a, b)
		}
	}
}

func TestExpressionSpellings(t *testing.T) {
	checkSame(t, "SELECT %s", [][2]string{
		{"1 + 2 * 3 - 4", "(1 + (2 * 3)) - 4"},
		{"a OR b AND NOT c = d", "a OR (b AND (NOT (c = d)))"},
		{"NOT a IS NULL AND b", "(NOT (a IS NULL)) AND b"},
		{"a BETWEEN 1 + 1 AND 3 AND b", "(a BETWEEN (1 + 1) AND 3) AND b"},
		{"a NOT BETWEEN 1 AND 2", "NOT (a BETWEEN 1 AND 2)"},
		{"a = b IS NOT NULL", "NOT ((a = b) IS NULL)"},
		{"a NOTNULL", "a IS NOT NULL"},
		{"-a::INT[]", "-(CAST(a AS INT[]))"},
		{"-2 ** 2", "(-2) ^ 2"},
		{"a || b LIKE c || d ESCAPE '!' OR e", "((a || b) LIKE (c || d) ESCAPE '!') OR e"},
		{"a != b", "a <> b"},
		{"a IN (SELECT 1)", "a = ANY (SELECT 1)"},
		{"a IN ((SELECT 1))", "a = SOME (SELECT 1)"},
		{"a IN [1, 2,]", "list_contains([1, 2], a)"},
		{"((SELECT 1) + 1)", "(SELECT 1) + 1"},
		{"((SELECT 1) UNION (SELECT 2))", "(((SELECT 1) UNION (SELECT 2)))"},
		{"DATE '2020-01-01'", "'2020-01-01'::date"},
		{"INTERVAL 3 DAYS", "interval (3) day"},
		{"EXTRACT(YEAR FROM d)", "date_part('year', d)"},
		{"SUBSTRING(s FROM 1 FOR 2)", "substring(s, 1, 2)"},
		{"TRIM(LEADING 'x' FROM s)", "ltrim(s, 'x')"},
		{"TRIM('x' FROM s)", "trim(s, 'x')"},
		{"POSITION('x' IN s)", "strpos(s, 'x')"},
		{"1_000 /* a /* nested */ comment */ -- and one more", "1000"},
		{"source, destination, label, path, key, edge, cost, date, values, interval, t.order", `"source", "destination", "label", "path", "key", "edge", "cost", "date", "values", "interval", t."order"`},
		{"a * replace(b, c, d) day", `a * ("replace"(b, c, d)) AS day`},
		{"* EXCLUDE a REPLACE (1 AS b)", "* EXCLUDE (a) REPLACE (1 b)"},
		{"sum(a) FILTER (b) OVER (ROWS 1 PRECEDING)", "sum(a) FILTER (WHERE b) OVER (ROWS BETWEEN 1 PRECEDING AND CURRENT ROW)"},
		{"? - ? FROM f(?) WHERE ?", "$1 - $2 FROM f($3) WHERE $4"},
	})
}

func TestStatementSpellings(t *testing.T) {
	checkSame(t, "%s", [][2]string{
		{"FROM t", "SELECT * FROM t;"},
		{"FROM t SELECT a WHERE b", "SELECT a, FROM t WHERE b"},
		{"FROM t OFFSET 2 ROWS FETCH FIRST 3 ROWS ONLY", "FROM t LIMIT 3 OFFSET 2"},
		{"FROM f(1, a = 2)", "FROM f(1, a := 2)"},
		{"FROM (a JOIN b USING (x)) LEFT OUTER JOIN c ON y", "FROM a INNER JOIN b USING (x) LEFT JOIN c ON y"},
		{"CREATE TABLE t (a INT PRIMARY KEY, b DOUBLE PRECISION NULL)", "CREATE TABLE t (a INT, b double precision, PRIMARY KEY (a))"},
		{"COPY t (a) TO 'f' (FORMAT csv, HEADER)", "COPY (SELECT a FROM t) TO 'f' WITH (FORMAT 'csv', HEADER)"},
		{"SET factorize TO on", "SET factorize = 'on'"},
		{"SET threads = DEFAULT", "RESET threads"},
		{"UPDATE t x SET a = 1", "UPDATE t AS x SET a = 1"},
		{"FROM GRAPH_TABLE (g MATCH (a) -- (b)\n) --> (c)", "FROM GRAPH_TABLE (g MATCH (a))"},
		{"TRUNCATE t", "DELETE FROM t"},
		{"START TRANSACTION", "BEGIN"},
	})
	checkSame(t, "CREATE PROPERTY GRAPH g VERTEX TABLES (%s)", [][2]string{
		{"v PROPERTIES (a) LABEL x", "v LABEL x PROPERTIES (a)"},
		{"v NO PROPERTIES LABEL x LABEL y", "v LABEL x NO PROPERTIES LABEL y"},
		{"v w KEY (a)", "v AS w KEY (a) DEFAULT LABEL PROPERTIES ARE ALL COLUMNS"},
	})
	checkSame(t, "FROM GRAPH_TABLE (g MATCH %s)", [][2]string{
		{"(a:L) - [e:M] - > (b)", "(a IS L)-[e IS M]->(b)"},
		{"()<-[]->()", "()-()"},
		{"()<-[]-()", "()<-()"},
		{"p = ANY SHORTEST PATH ()->+()", "p = SHORTEST 1 WALK ()->{1,}()"},
		{"ALL SHORTEST ()->*()", "SHORTEST 1 GROUPS ()->{,}()"},
		{"(-[]-? | <-?)(b WHERE ?)", "(-? | <-[]-?)(b WHERE $1)"},
		{"[()->()]{2}", "(()->()){2,2}"},
		{"(:a|b&!order)", `(:a|(b&(!"order")))`},
		{"(a WHERE a.x > ?)->?(cost)-[COST ?]-?()", `(a WHERE a.x > $1)->?("cost")-[COST $2]-?()`},
	})
}

func TestIntersectBindsTightest(t *testing.T) {
	statement, err := Statement("FROM a UNION FROM b INTERSECT FROM c EXCEPT FROM d")
	if err != nil {
		t.Fatal(err)
	}
	var shape func(body ast.QueryBody) string
	shape = func(body ast.QueryBody) string {
		if op, ok := body.(*ast.SetOperation); ok {
			return "(" + shape(op.Left) + op.Op + shape(op.Right) + ")"
		}
		return "."
	}
	if got, want := shape(statement.(*ast.Query).Body), "((.UNION(.INTERSECT.))EXCEPT.)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range [][2]string{
		{"SELEC 1", `1:1 syntax error at "SELEC"`},
		{"SELECT 1 +\r\n  FROM t", `2:3 syntax error at "FROM": expected an expression`},
		{"SELECT 'é', (1", `1:15 syntax error at the end of the statement: expected ")"`},
		{"SELECT 'a", "1:8 the string has no closing '"},
		{"SELECT 0x1F", `1:8 "0x1F" is not a number`},
		{"SELECT '\xff'", "1:8 the statement is not valid UTF-8"},
		{"SELECT 1,,2", "1:10 syntax error"},
		{"SELECT ?, $1", "1:11 a statement cannot have both"},
		{"SELECT a BETWEEN 1", "1:10 BETWEEN needs AND"},
		{"SELECT f(a FROM b)", "1:8 the arguments of f"},
		{"ALTER TABLE t", "1:1 ALTER is not supported"},
		{"CREATE INDEX i ON t (a)", "1:1 CREATE INDEX is not supported"},
		{"CREATE TABLE t (a INT DEFAULT 1)", "1:23 DEFAULT is not supported"},
		{"FROM a ASOF JOIN b ON x", "1:8 ASOF is not supported"},
		{"FROM t WHERE a ON b", `1:16 syntax error at "ON"`},
		{"FROM a JOIN b ON x ON y", `1:20 syntax error at "ON"`},
		{"SELECT {'a': 1}", "1:8 structs and maps are not supported"},
		{"SELECT f(x -> x)", "1:12 lambdas"},
		{"FROM GRAPH_TABLE (g MATCH (a) --> (b)\n)", "1:31 -- starts a comment"},
		{"FROM GRAPH_TABLE (g MATCH ((a)<--(b)\n))", "1:32 -- starts a comment"},
		{"FROM GRAPH_TABLE (g MATCH (a)--(b)\n)", "1:30 -- starts a comment"},
		{"FROM a JOIN b", "1:8 the JOIN needs ON"},
		{"FROM GRAPH_TABLE (g MATCH (a)~[e]~(b))", "1:30 ~[e]~ matches undirected"},
		{"FROM GRAPH_TABLE (g MATCH (a)->{3,2}(b))", "1:32 the quantifier's lower bound"},
		{"FROM GRAPH_TABLE (g MATCH (a b))", `1:30 syntax error at "b"`},
		{"SELECT " + strings.Repeat("(", 1e5), "1:1008 the statement nests more than 1000"},
		{"SELECT " + strings.Repeat("CASE WHEN ", 2000), "1:10008 the statement nests more than 1000"},
		{"SELECT 1" + strings.Repeat("+1", MaxChain+1), "1:8 the statement chains more than"},
		{"SELECT " + strings.Repeat("NOT ", MaxChain+1) + "a", "1:40008 the statement chains more than"},
	} {
		_, err := Statement(c[0])
		var known *fault.Error
		if !errors.As(err, &known) {
			t.Errorf("%.50s: got %v", c[0], err)
		} else if got := fmt.Sprintf("%d:%d %v", known.At.Line, known.At.Column, err); !strings.HasPrefix(got, c[1]) {
			t.Errorf("%.50s: got %s, want %s", c[0], got, c[1])
		}
	}
}

func TestSplit(t *testing.T) {
	script := "\uFEFF-- a;\nSELECT ';\n''' /* ; /* ; */\n; */;; SELECT \";\";\r\n\r\nSELECT 3 -- ;\n"
	want := []Piece{
		{"SELECT ';\n''' /* ; /* ; */\n; */", fault.Position{Line: 2, Column: 1}},
		{`SELECT ";"`, fault.Position{Line: 4, Column: 8}},
		{"SELECT 3 -- ;\n", fault.Position{Line: 6, Column: 1}},
	}
	var s Splitter
	var byLine []Piece
	for line := range strings.Lines(script) {
		byLine = append(byLine, s.Feed(line)...)
	}
	for _, got := range [][]Piece{Split(script), append(byLine, s.Close()...)} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func FuzzStatement(f *testing.F) {
	f.Add("WITH c AS (VALUES (1, 'a')) SELECT sum(x) OVER (ORDER BY y), x[1:2] FROM c JOIN d USING (k) WHERE a IN (1) LIMIT 1")
	f.Add("FROM GRAPH_TABLE (g MATCH p = ANY SHORTEST (a:x|!y)-[e WHERE e.w > ?]->{1,3}(b) COLUMNS (a.*))")
	f.Add("CREATE PROPERTY GRAPH g VERTEX TABLES (v KEY (a) LABEL x PROPERTIES (a)) EDGE TABLES (e SOURCE v DESTINATION v)")
	f.Fuzz(func(t *testing.T, text string) {
		for _, piece := range Split(text) {
			var known *fault.Error
			if _, err := Statement(piece.Text); err != nil && (!errors.As(err, &known) || known.At.Line == 0) {
				t.Errorf("an error without a place: %v", err)
			}
		}
	})
}

func BenchmarkStatement(b *testing.B) {
	for _, c := range [][2]string{
		{"triangle", "SELECT count(*) FROM GRAPH_TABLE (g MATCH (a IS v)-[IS e]->(b IS v), (b IS v)-[IS e]->(c IS v), (c IS v)-[IS e]->(a IS v) COLUMNS (a.id AS a)) m"},
		{"values10000", "INSERT INTO t VALUES (1, 2, 'abc')" + strings.Repeat(", (1, 2, 'abc')", 9999)},
		{"and1000", "SELECT 1 WHERE a = 1" + strings.Repeat(" AND a = 1", 999)},
	} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				if _, err := Statement(c[1]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
