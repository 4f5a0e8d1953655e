// Package trial runs seeded random tests: it hands out seeds, opens a database
// under random settings, and reports each failure as a script that repeats it.
//
// TRIGON_TEST_SEED is the first seed, and TRIGON_TEST_DURATION (such as 90s) keeps
// taking further seeds for that long.
//
// The package is part of the engine's tests and is not offered as API.
package trial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/engine"
)

const (
	statementTimeout = 30 * time.Second
	failuresShown    = 8
	rowsShown        = 12
	neverStarved     = 16 << 10 // KiB that any of these small queries must run in
)

// Trial is one seed's database.
type Trial struct {
	Seed uint64

	test     *testing.T
	random   *rand.Rand
	options  engine.Options
	session  *engine.Session
	pool     *buffermgr.Pool
	script   []string
	settings string
	tally    *tally
	spilled  atomic.Bool // by the last statement
}

type tally struct {
	checks, spills, starved int
	failures                []failure
}

type failure struct {
	seed              uint64
	statement, report string
}

// Run calls test for the given number of seeds, unless the environment says otherwise.
// Of the failures it shows those with the shortest statements, and the seeds of the others.
func Run(t *testing.T, seeds int, test func(*Trial)) {
	first, err := strconv.ParseUint(cmp.Or(os.Getenv("TRIGON_TEST_SEED"), "1"), 10, 64)
	if err != nil {
		t.Fatalf("TRIGON_TEST_SEED: %v", err)
	}
	duration, err := time.ParseDuration(cmp.Or(os.Getenv("TRIGON_TEST_DURATION"), "0"))
	if err != nil {
		t.Fatalf("TRIGON_TEST_DURATION: %v", err)
	}
	if duration > 0 {
		seeds = 1
	}
	var all tally
	defer all.report(t)
	seed := first
	for end := time.Now().Add(duration); seed < first+uint64(seeds) || time.Now().Before(end); seed++ {
		(&Trial{Seed: seed, test: t, random: rand.New(rand.NewPCG(seed, 1)), tally: &all}).run(test)
	}
	t.Logf("seeds %d to %d: %d answers checked, %d with spills, %d given more memory, %d failures",
		first, seed-1, all.checks, all.spills, all.starved, len(all.failures))
	if all.checks == 0 {
		t.Error("no answer was checked")
	}
}

func (a *tally) report(t interface{ Error(args ...any) }) {
	slices.SortStableFunc(a.failures, func(a, b failure) int { return len(a.statement) - len(b.statement) })
	shown := map[string]bool{}
	var others []uint64
	for _, f := range a.failures {
		if len(shown) == failuresShown || shown[f.statement] {
			others = append(others, f.seed)
			continue
		}
		shown[f.statement] = true
		t.Error(f.report)
	}
	if len(others) > 0 {
		slices.Sort(others)
		t.Error(fmt.Sprintf("%d more failures, with TRIGON_TEST_SEED in %v", len(others), slices.Compact(others)))
	}
}

func (t *Trial) pick(choices ...string) string { return choices[t.random.IntN(len(choices))] }

func (t *Trial) run(test func(*Trial)) {
	t.options = engine.Options{ChunkRows: []int{0, 0, 2, 3, 17}[t.random.IntN(5)], Settings: map[string]string{"temp_directory": t.test.TempDir()}}
	if t.random.IntN(2) == 0 {
		t.options.PageSize = 256
	}
	t.options.ValidatePlans = true
	db, err := engine.Open("", t.options)
	if err != nil {
		t.test.Fatal(err)
	}
	db.Pool().InjectFaults(func(bool, []byte) error {
		t.spilled.Store(true)
		return nil
	})
	t.session, t.pool = db.NewSession(), db.Pool()
	test(t)
	t.session.Close()
	if err := db.Close(); err != nil {
		t.test.Errorf("seed %d: %v", t.Seed, err)
	}
}

// Shuffle gives every setting a random value, or now and then its default.
func (t *Trial) Shuffle() {
	values := map[string]string{"threads": t.pick("1", "4"), "memory_limit": "1GiB"}
	if t.options.PageSize != 0 {
		values["memory_limit"] = t.pick("2KiB", "4KiB", "6KiB", "12KiB", "24KiB")
	}
	defaults := t.random.IntN(4) == 0
	t.settings = ""
	for _, s := range engine.Settings() {
		value := values[s.Name]
		if s.Choices != nil {
			if value = t.pick(s.Choices...); defaults {
				value = s.Choices[0]
			}
		}
		if value != "" {
			statement := fmt.Sprintf("SET %s = '%s'", s.Name, value)
			if _, err := t.Query(statement); err != nil {
				t.test.Fatalf("seed %d: %s: %v", t.Seed, statement, err)
			}
			t.settings += statement + "; "
		}
	}
}

// Exec runs a statement that later ones depend on.
func (t *Trial) Exec(statement string) error {
	_, err := t.Query(statement)
	if err == nil {
		t.script = append(t.script, statement+";\n")
	}
	return err
}

// Query returns a statement's rows, each as by Line.
func (t *Trial) Query(statement string) ([]string, error) {
	ctx, cancel := context.WithTimeout(t.test.Context(), statementTimeout)
	defer cancel()
	t.spilled.Store(false)
	rows, err := t.session.Collect(ctx, statement)
	// The small limits are below what some plans need. That must be a clean error, and more memory its cure.
	for limit := 4; limit <= neverStarved && errors.Is(err, buffermgr.ErrOutOfMemory); limit *= 2 {
		if int64(limit)<<10 <= t.pool.Limit() {
			continue
		}
		raise := fmt.Sprintf("SET memory_limit = '%dKiB'", limit)
		if _, err = t.session.Collect(ctx, raise); err == nil {
			t.tally.starved, t.settings = t.tally.starved+1, t.settings+raise+"; "
			rows, err = t.session.Collect(ctx, statement)
		}
	}
	if err != nil {
		return nil, err
	}
	var lines []string
	for _, row := range rows.Values {
		var fields []string
		for _, v := range row {
			fields = append(fields, v.String())
		}
		lines = append(lines, Line(fields))
	}
	return lines, nil
}

// Line joins a row's fields, with fractions cut to ten digits, since sums of floats differ in the last few.
func Line(fields []string) string {
	for i, field := range fields {
		if f, err := strconv.ParseFloat(field, 64); err == nil && (len(field) > 11 && strings.ContainsAny(field, ".e") || field == "-0.0") {
			fields[i] = strconv.FormatFloat(f+0, 'g', 10, 64)
			if !strings.ContainsAny(fields[i], ".e") {
				fields[i] += ".0"
			}
		}
	}
	return strings.Join(fields, " | ")
}

// Check records a failure unless got and want are the same rows: in order, if ordered is set.
func (t *Trial) Check(statement string, got, want []string, ordered bool) bool {
	if t.spilled.Load() {
		t.tally.spills++
	}
	if t.tally.checks++; !ordered {
		got, want = slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))
	}
	same := 0
	for same < min(len(got), len(want)) && got[same] == want[same] {
		same++
	}
	if same == len(got) && same == len(want) {
		return true
	}
	shown := func(rows []string) []string { return rows[same:min(len(rows), same+rowsShown)] }
	t.Fail(statement, fmt.Errorf("%d rows, want %d; after %d equal ones:\n got  %q\n want %q", len(got), len(want), same, shown(got), shown(want)))
	return false
}

// Fail records that a statement went wrong.
func (t *Trial) Fail(statement string, err error) {
	t.tally.failures = append(t.tally.failures, failure{t.Seed, statement, fmt.Sprintf(
		"\n-- TRIGON_TEST_SEED=%d, which sets ChunkRows %d and PageSize %d\n%s%s\n%s;\n-- %s", t.Seed, t.options.ChunkRows, t.options.PageSize,
		strings.Join(t.script, ""), t.settings, statement, strings.ReplaceAll(err.Error(), "\n", "\n-- "))})
}
