package conformance_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/loaders/ldbc"
	"github.com/trigon/trigon/pgq/parse"
)

func TestLSQBGivesThePublishedCounts(t *testing.T) {
	data := os.Getenv("TRIGON_TEST_DATA")
	if data == "" {
		t.Skip("TRIGON_TEST_DATA is not set")
	}
	example := map[int]int64{1: 8, 2: 3, 3: 6, 4: 8, 5: 3, 6: 8, 7: 11, 8: 2, 9: 4}
	for set, counts := range map[string]map[int]int64{
		"lsqb-example-merged-fk":    example,
		"lsqb-example-projected-fk": example,
		"lsqb-sf0.1-persons":        {3: 30_456, 6: 55_607_896, 9: 51_009_398},
	} {
		t.Run(set, func(t *testing.T) {
			db, err := engine.Open("", engine.Options{ValidatePlans: true})
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = db.Close() }()
			session := db.NewSession()
			if _, err := session.Collect(t.Context(), "CALL load_ldbc("+parse.QuoteString(filepath.Join(data, "ldbc", set))+")"); err != nil {
				t.Fatal(err)
			}
			for number, want := range counts {
				for _, text := range []string{ldbc.LSQB[number-1].SQL, ldbc.LSQB[number-1].PGQ} {
					if rows, err := session.Collect(t.Context(), text); err != nil || rows.Values[0][0].I64 != want {
						t.Errorf("Q%d gives %v and %v, want %d:\n%s", number, rows, err, want, text)
					}
				}
			}
		})
	}
}
