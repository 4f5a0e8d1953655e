package pathmatch

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/trigon/trigon/conformance/trial"
)

const queriesPerGraph = 20

func setUp(t *trial.Trial, statements ...string) bool {
	for _, statement := range statements {
		if err := t.Exec(statement); err != nil {
			t.Fail(statement, err)
			return false
		}
	}
	return true
}

func TestPathsAgreeWithBruteForce(t *testing.T) {
	trial.Run(t, 20, func(t *trial.Trial) {
		g := NewGraph(t.Seed)
		if !setUp(t, g.Setup...) {
			return
		}
		for range queriesPerGraph {
			q := g.NewQuery()
			t.Shuffle()
			lines, err := t.Query(q.Text)
			if err != nil {
				t.Fail(q.Text, err)
				continue
			}
			rows := make([][]string, len(lines))
			for i, line := range lines {
				rows[i] = strings.Split(line, " | ")
			}
			t.Check(q.Text, g.Faults(q, rows), nil, false)
		}
	})
}

// Queries around a table of ends, written @. Some need every repeated row, and some let the optimizer drop repeats.
var surroundings = []string{
	"SELECT id, count(b) FROM ids LEFT JOIN @ m ON a = id GROUP BY id",
	"SELECT id, b FROM @ m RIGHT JOIN ids ON a = id",
	"SELECT id, b FROM ids FULL JOIN @ m ON a = id AND b <> id",
	"SELECT id, a FROM @ m LEFT JOIN ids ON b = id AND a < id",
	"SELECT DISTINCT id, b FROM ids LEFT JOIN @ m ON a = id",
	"SELECT id, (SELECT count(*) FROM @ m WHERE b = id) FROM ids",
	"SELECT id, (SELECT max(a) FROM @ m WHERE b = id) FROM ids",
	"SELECT id, a FROM ids LEFT JOIN LATERAL (SELECT a FROM @ m WHERE b = id) l ON true",
	"SELECT id, id IN (SELECT b FROM @ m WHERE a = 'v:1') FROM ids",
	"SELECT id FROM ids WHERE NOT EXISTS (FROM @ m WHERE a = id AND b = id)",
	"SELECT id FROM ids WHERE EXISTS (FROM @ m WHERE a = id OFFSET 2)",
	"SELECT a, b FROM @ m WHERE b IN (SELECT id FROM ids WHERE id < 'v:3')",
	"SELECT a, count(DISTINCT b), min(b) FROM @ m GROUP BY a",
	"SELECT a, count(DISTINCT b), count(*) FROM @ m GROUP BY a",
	"SELECT DISTINCT a, count(*) OVER (PARTITION BY a) FROM @ m",
	"SELECT count(*) FROM (FROM @ m LIMIT 7)",
	"SELECT DISTINCT a FROM (FROM @ m ORDER BY a LIMIT 7)",
	"SELECT b FROM @ m EXCEPT ALL SELECT id FROM ids",
	"SELECT id FROM ids, range(3) INTERSECT ALL SELECT b FROM @ m",
	"SELECT id FROM ids EXCEPT SELECT b FROM @ m",
	"WITH m AS (FROM @ e) SELECT count(*) FROM m WHERE b IN (SELECT a FROM m)",
}

func TestPathsWithinSQLActAsTheirStoredRows(t *testing.T) {
	trial.Run(t, 8, func(t *trial.Trial) {
		g := NewGraph(t.Seed)
		if !setUp(t, append(g.Setup, "CREATE TABLE ids AS FROM GRAPH_TABLE (g MATCH (a) COLUMNS (element_id(a) AS id))")...) {
			return
		}
		random := rand.New(rand.NewPCG(t.Seed, 0))
		for range queriesPerGraph {
			ends, around := g.NewQuery().Ends, surroundings[random.IntN(len(surroundings))]
			if t.Shuffle(); !setUp(t, "CREATE OR REPLACE TABLE stored AS FROM "+ends) {
				return
			}
			query := strings.Replace(around, "@", ends, 1)
			want, storedErr := t.Query(strings.Replace(around, "@", "stored", 1))
			got, err := t.Query(query)
			if err = errors.Join(storedErr, err); err != nil {
				t.Fail(query, err)
				continue
			}
			t.Check(query, got, want, false)
		}
	})
}
