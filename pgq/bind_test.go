package pgq_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/parse"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/relational/optimize"
	"github.com/trigon/trigon/vec"
)

// shape counts a plan's operators by name, but for projections and filters.
func shape(plan relational.Node) map[string]int {
	counts := map[string]int{}
	relational.Walk(plan, func(n relational.Node) {
		if name, _ := n.Describe(); name != "Project" && name != "Filter" {
			counts[name]++
		}
	})
	return counts
}

func TestPlanShapes(t *testing.T) {
	c := newCatalog(t, smallGraph...)
	for text, want := range map[string]map[string]int{
		"FROM GRAPH_TABLE (g MATCH (a)->(b)->(c)->(a) WHERE a.id < b.id COLUMNS (c.id))": {"Scan e": 3, "Join inner": 2},
		"FROM GRAPH_TABLE (g MATCH (a)->(b) COLUMNS (a.id, b.name))":                     {"Scan e": 1, "Scan v": 1, "Join inner": 1},
		"FROM GRAPH_TABLE (g MATCH (a)->{2}(b) COLUMNS (b.id))":                          {"Scan e": 2, "Join inner": 1},
		"FROM GRAPH_TABLE (g MATCH (a)->{1,3}(b) COLUMNS (b.id))":                        {"Scan e": 6, "Join inner": 3, "Union all": 1},
		"FROM GRAPH_TABLE (g MATCH (a)-(b)-(c)-(a) COLUMNS (b.id))":                      {"Scan e": 6, "Join inner": 2, "Union all": 3},
		"FROM v WHERE id IN (SELECT src FROM e) AND NOT EXISTS (FROM e WHERE dst = id)":  {"Scan e": 2, "Scan v": 1, "Join semi": 1, "Join anti": 1},
		"WITH c AS (FROM e WHERE w > 1) FROM c x, c y":                                   {"Scan e": 2, "Join inner": 1},
		"WITH c AS (SELECT DISTINCT src FROM e) FROM c":                                  {"Scan e": 1, "Aggregate": 1},
		"WITH c AS (SELECT DISTINCT src FROM e) FROM c x, c y":                           {"Scan e": 1, "Aggregate": 1, "With c": 1, "Read c": 2, "Join inner": 1},
	} {
		if got := shape(c.plan(t, text)); !maps.Equal(got, want) {
			t.Errorf("%s\nhas %v, want %v", text, got, want)
		}
	}
}

func TestUnlabelledPatternGrowsWithTablesNotTheirCombinations(t *testing.T) {
	got := shape(newCatalog(t, wideGraph()...).plan(t, sixEdges))
	if got["Union all"] != 8 || got["Join inner"] != 7 {
		t.Errorf("want a union for each of 6 edges and 2 vertices, and 7 joins; got %v", got)
	}
}

func BenchmarkPlanSixEdgesOverThirtyTables(b *testing.B) {
	c := newCatalog(b, wideGraph()...)
	for b.Loop() {
		statement, err := parse.Statement(sixEdges)
		if err != nil {
			b.Fatal(err)
		}
		env := c.environment()
		bound, err := pgq.Bind(b.Context(), statement, env)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := optimize.Plan(bound.(*pgq.Query).Plan, env.IDs, pipeline.DefaultSettings()); err != nil {
			b.Fatal(err)
		}
	}
}

func TestDataIsCheckedOncePerVersion(t *testing.T) {
	c := newCatalog(t, smallGraph[:4]...)
	for _, step := range []struct {
		change string
		checks int
	}{
		{"CREATE TABLE other (x INTEGER)", 0},
		{smallGraph[1], 2}, // both ends of the edges
		{smallGraph[0], 3}, // and the key
	} {
		c.create(t, step.change)
		c.checks = 0
		for range 2 {
			c.plan(t, "FROM GRAPH_TABLE (g MATCH (a)->(b)->(c) COLUMNS (a.id))")
		}
		if c.checks != step.checks {
			t.Errorf("after %s: %d checks, want %d", step.change, c.checks, step.checks)
		}
	}
}

func TestErrorsPointAtTheirCause(t *testing.T) {
	c := newCatalog(t, smallGraph...)
	c.definitions[ast.ViewObject]["stale"] = "CREATE VIEW stale AS\n\nSELECT gone FROM e"
	for _, marked := range []string{
		"SELECT id, ^title FROM v",
		"SELECT id FROM v JOIN ^f ON true",
		"SELECT id ^+ [1] FROM v",
		"SELECT max(name), id, ^name FROM v GROUP BY id",
		"SELECT 1 FROM v, ^stale",
		"INSERT INTO v (id, ^x) VALUES (1, 2)",
		"FROM GRAPH_TABLE (g MATCH (a IS v | ^w) COLUMNS (a.id))",
		"FROM GRAPH_TABLE (g MATCH (a) COLUMNS (a.id, ^a.w))",
	} {
		_, err := c.bind(strings.Replace(marked, "^", "", 1))
		want := fault.Position{Line: 1, Column: strings.Index(marked, "^") + 1}
		if known := (*fault.Error)(nil); !errors.As(err, &known) || known.At != want {
			t.Errorf("%s: got %#v", marked, err)
		}
	}
}

func TestShortTextsCannotStandForHugePlans(t *testing.T) {
	c := newCatalog(t, smallGraph...)
	aliases, ctes := "SELECT id AS a0", "WITH c0 AS (FROM v)"
	for i := range 60 {
		aliases += fmt.Sprintf(", a%d + a%[1]d AS a%d", i, i+1)
		ctes += fmt.Sprintf(", c%d AS NOT MATERIALIZED (FROM c%d UNION ALL FROM c%[2]d)", i+1, i)
	}
	for _, text := range []string{
		aliases + " FROM v",
		aliases + " FROM v WHERE a60 > 0",
		ctes + " FROM c60",
		"SELECT " + strings.Repeat("(", 60) + "id > 0" + strings.Repeat(" BETWEEN true AND true)", 60) + " FROM v",
		"FROM v" + strings.Repeat(", v", 2000),
	} {
		_, err := c.bind(text)
		if known := (*fault.Error)(nil); !errors.As(err, &known) || known.Kind != fault.Resource {
			t.Errorf("%.60s...: got %v, want a limit", text, err)
		}
	}
}

func TestPlaceholdersAreFilledLater(t *testing.T) {
	statement, err := parse.Statement("SELECT name FROM v WHERE id = $1")
	if err != nil {
		t.Fatal(err)
	}
	env := newCatalog(t, smallGraph...).environment()
	env.Parameters, env.Placeholders = []vec.Value{vec.BigIntOf(1)}, true
	bound, err := pgq.Bind(t.Context(), statement, env)
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range []int64{7, 8} {
		filled := pgq.Fill(bound.(*pgq.Query).Plan, []vec.Value{vec.BigIntOf(n)})
		if got := relational.Exprs(relational.Inputs(filled)[0])[0].Args[1]; got.Op != expr.OpConst || got.Value.I64 != n {
			t.Errorf("the filter compares with %v, want %d", got, n)
		}
	}
}
