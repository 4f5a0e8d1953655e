package differential

import (
	"database/sql"
	"errors"
	"slices"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/trigon/trigon/conformance/trial"
)

const queriesPerSeed = 60

func TestAnswersAgreeWithDuckDB(test *testing.T) {
	trial.Run(test, 8, func(t *trial.Trial) {
		duck, err := sql.Open("duckdb", "?autoinstall_known_extensions=false&threads=1")
		if err != nil {
			test.Fatal(err)
		}
		defer func() { _ = duck.Close() }()
		duck.SetMaxOpenConns(1) // settings belong to a connection
		if _, err := duck.Exec(duckDBSetup); err != nil {
			test.Fatal(err)
		}
		g, setup := New(t.Seed)
		for _, statement := range setup {
			if _, err := duck.Exec(statement); err != nil {
				test.Fatalf("DuckDB refuses %s: %v", statement, err)
			}
			if err := t.Exec(statement); err != nil {
				t.Fail(statement, err)
				return
			}
		}
		for i := range queriesPerSeed {
			t.Shuffle()
			if i%10 == 9 {
				if !change(t, duck, g) {
					return
				}
				continue
			}
			query, ordered := g.Query()
			// What DuckDB refuses has no answer to compare with.
			if want, err := answer(duck, query); err == nil {
				compare(t, duck, query, want, ordered)
			}
		}
	})
}

// change reports whether both engines still hold the same rows after a random statement.
func change(t *trial.Trial, duck *sql.DB, g *Generator) bool {
	statement, contents := g.Change()
	// A change cannot be asked again, and the optimizer holds that nullif(s, s) may be LIKE 'a%'.
	if _, err := unoptimizedAnswer(duck, statement); err != nil {
		return duck.Ping() == nil
	}
	want, err := answer(duck, contents)
	if err == nil {
		err = t.Exec(statement)
	}
	if err != nil {
		t.Fail(statement, err)
		return false
	}
	return compare(t, duck, contents, want, false)
}

func compare(t *trial.Trial, duck *sql.DB, query string, want []string, ordered bool) bool {
	got, err := t.Query(query)
	if err != nil {
		t.Fail(query, err)
		return false
	}
	// DuckDB's optimizer has faults, such as EXISTS over a left join whose condition never holds.
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		if plain, err := unoptimizedAnswer(duck, query); err == nil {
			want = plain
		}
	}
	return t.Check(query, got, want, ordered)
}

func unoptimizedAnswer(duck *sql.DB, query string) ([]string, error) {
	if _, err := duck.Exec("PRAGMA disable_optimizer"); err != nil {
		return nil, err
	}
	lines, err := answer(duck, query)
	_, restored := duck.Exec("PRAGMA enable_optimizer")
	return lines, errors.Join(err, restored)
}

func answer(duck *sql.DB, query string) (lines []string, err error) {
	rows, err := duck.Query(forDuckDB(query))
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	targets := mapped(names, func(string) any { return new(sql.NullString) })
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		lines = append(lines, trial.Line(mapped(targets, func(target any) string {
			if text := target.(*sql.NullString); text.Valid {
				return text.String
			}
			return "NULL"
		})))
	}
	return lines, rows.Err()
}
