package conformance

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trigon/trigon/conformance/logicfile"
	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/pgq/parse"
	"github.com/trigon/trigon/vec"
)

// logicConfiguration is one way to run every file.
type logicConfiguration struct {
	name     string
	settings string // name=value, separated by spaces
	options  engine.Options
	reopens  bool // after every change outside a transaction
}

// logicConfigurations has each value of each setting at least once, and each join strategy both
// with one thread and with four on tiny chunks.
var logicConfigurations = []logicConfiguration{
	{name: "default"},
	{name: "binary", settings: "threads=1 join_strategy=binary factorize=off compaction=none hash_compression=off kernels=portable"},
	{name: "wcoj", settings: "threads=1 join_strategy=wcoj factorize=on compaction=full hash_compression=on kernels=avx2"},
	{name: "tiny-auto", settings: "threads=4 compaction=learning", options: engine.Options{ChunkRows: 3}},
	{name: "tiny-binary", settings: "threads=4 join_strategy=binary factorize=on compaction=logical hash_compression=on", options: engine.Options{ChunkRows: 2}},
	{name: "tiny-wcoj", settings: "threads=4 join_strategy=wcoj factorize=off compaction=binary kernels=portable", options: engine.Options{ChunkRows: 5}},
	{name: "unoptimized", settings: "threads=1", options: engine.Options{NoOptimizer: true}},
	{name: "spill", settings: "threads=4 memory_limit=16MiB", options: engine.Options{PageSize: 4 << 10, ChunkRows: 64, AlwaysSpill: true}},
	{name: "reopen", settings: "threads=1", reopens: true},
}

func TestLogic(t *testing.T) {
	files := map[string][]logicfile.Record{}
	var names []string
	err := fs.WalkDir(os.DirFS("testdata"), ".", func(path string, _ fs.DirEntry, err error) error {
		name, isTest := strings.CutSuffix(path, ".test")
		if err != nil || !isTest {
			return err
		}
		text, err := os.ReadFile(filepath.Join("testdata", path))
		if err != nil {
			return err
		}
		names = append(names, name)
		if files[name], err = logicfile.Parse(string(text)); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	})
	if err != nil || len(names) == 0 {
		t.Fatalf("read %d files: %v", len(names), err)
	}
	for _, configuration := range logicConfigurations {
		for _, name := range names {
			t.Run(configuration.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				runLogicFile(t, configuration, "testdata/"+name+".test", files[name])
			})
		}
	}
}

// logicRun is one file under one configuration.
type logicRun struct {
	*testing.T
	logicConfiguration
	dir, path string
	db        *engine.Database
	session   *engine.Session
	sets      []string // to repeat after reopening
}

func runLogicFile(t *testing.T, configuration logicConfiguration, name string, records []logicfile.Record) {
	run := &logicRun{T: t, logicConfiguration: configuration, dir: t.TempDir()}
	run.options.ValidatePlans = true
	run.options.Settings = map[string]string{"temp_directory": t.TempDir()}
	for setting := range strings.FieldsSeq(run.settings) {
		name, value, _ := strings.Cut(setting, "=")
		run.options.Settings[name] = value
	}
	if run.reopens || slices.ContainsFunc(records, func(r logicfile.Record) bool { return r.Words[0] == "reopen" }) {
		run.path = filepath.Join(t.TempDir(), "test.trigon")
	}
	if err := run.open(); err != nil {
		t.Fatal(err)
	}
	const maxFailures = 10
	failures := 0
	for _, r := range records {
		if !run.applies(r) && r.Words[0] == "require" || failures == maxFailures {
			break
		}
		if !run.applies(r) {
			continue
		}
		if err := run.perform(r); err != nil {
			failures++
			t.Errorf("%s:%d:\n%s\n%v", name, r.Line, r.Body, err)
		}
	}
	if err := errors.Join(run.db.Check(t.Context()), run.db.Close()); err != nil {
		t.Error(err)
	}
}

func (run *logicRun) open() (err error) {
	if run.db, err = engine.Open(run.path, run.options); err != nil {
		return err
	}
	run.session = run.db.NewSession()
	for _, set := range run.sets {
		if _, err := run.session.Run(run.Context(), set, nil); err != nil {
			return err
		}
	}
	return nil
}

func (run *logicRun) reopen() {
	if err := errors.Join(run.db.Close(), run.open()); err != nil {
		run.Fatalf("reopening: %v", err)
	}
}

func (run *logicRun) applies(r logicfile.Record) bool {
	switch head := strings.Join(r.Words, " "); {
	case r.OnlyDefault, head == "require default":
		return run.name == "default"
	case head == "require data":
		return os.Getenv("TRIGON_TEST_DATA") != ""
	}
	return true
}

func (run *logicRun) expand(text string) string {
	return strings.NewReplacer("{dir}", filepath.ToSlash(run.dir), "{data}", filepath.ToSlash(os.Getenv("TRIGON_TEST_DATA"))).Replace(text)
}

func (run *logicRun) perform(r logicfile.Record) error {
	switch head := strings.Join(r.Words, " "); {
	case head == "require default", head == "require data":
		return nil
	case head == "reopen":
		run.reopen()
		return nil
	case r.Words[0] == "file" && len(r.Words) == 2:
		path := filepath.Join(run.dir, r.Words[1])
		return errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(r.Body+"\n"), 0o644))
	case r.Words[0] == "query" && len(r.Words) > 1:
		rows, err := run.session.Collect(run.Context(), run.expand(r.Body))
		if err != nil {
			return err
		}
		return checkRows(r, rows)
	case head == "statement ok":
		_, err := run.statements(r.Body)
		return err
	case head == "statement error" && len(r.Expected) > 0:
		want := run.expand(strings.Join(r.Expected, "\n"))
		if _, err := run.statements(r.Body); err == nil {
			return fmt.Errorf("got no error, want one with %q", want)
		} else if !strings.Contains(messageOf(err), want) {
			return fmt.Errorf("got error %w\nwant one with %q", err, want)
		}
		return nil
	case strings.HasPrefix(head, "statement count "):
		changed, err := run.statements(r.Body)
		if err == nil && strconv.FormatInt(changed, 10) != r.Words[2] {
			return fmt.Errorf("changed %d rows, want %s", changed, r.Words[2])
		}
		return err
	default:
		return fmt.Errorf("malformed record %q", head)
	}
}

// messageOf leaves out an error's quotation of the statement, in which an expected word might be found.
func messageOf(err error) string {
	if e, ok := errors.AsType[*engine.Error](err); ok {
		return strings.TrimSuffix(e.Error(), e.Excerpt)
	}
	return err.Error()
}

func (run *logicRun) statements(script string) (changed int64, err error) {
	for _, piece := range parse.Split(run.expand(script)) {
		if changed, err = run.session.Run(run.Context(), piece.Text, nil); err != nil {
			return 0, err
		}
		if verb := strings.ToUpper(strings.Fields(piece.Text)[0]); verb == "SET" || verb == "RESET" {
			run.sets = append(run.sets, piece.Text)
		} else if run.reopens && !run.session.InTransaction() {
			run.reopen()
		}
	}
	return changed, nil
}

func checkRows(r logicfile.Record, rows *engine.Rows) error {
	if len(rows.Fields) != len(r.Words[1]) {
		return fmt.Errorf("got %d columns, want %d", len(rows.Fields), len(r.Words[1]))
	}
	var got []string
	for _, row := range rows.Values {
		cells := make([]string, len(row))
		for i, value := range row {
			if cells[i] = strings.NewReplacer("\n", `\n`, "\t", `\t`).Replace(value.String()); cells[i] == "" {
				cells[i] = "(empty)"
			}
		}
		got = append(got, strings.Join(cells, "\t"))
	}
	want := slices.Clone(r.Expected)
	switch mode := strings.Join(r.Words[2:], " "); mode {
	case "contains", "lacks":
		output := strings.Join(got, "\n")
		for _, part := range want {
			if strings.Contains(output, part) != (mode == "contains") {
				return fmt.Errorf("got:\n%s\nwant output that %s %q", output, mode, part)
			}
		}
		return nil
	case "rowsort":
		slices.Sort(got)
		slices.Sort(want)
	case "", "nosort":
	default:
		return fmt.Errorf("unknown mode %q", mode)
	}
	if !slices.EqualFunc(got, want, func(a, b string) bool { return sameRow(rows.Fields, a, b) }) {
		const most = 50
		return fmt.Errorf("got %d rows:\n%s\nwant %d:\n%s", len(got), strings.Join(got[:min(most, len(got))], "\n"), len(want), strings.Join(want, "\n"))
	}
	return nil
}

func sameRow(fields []vec.Field, got, want string) bool {
	gotCells, wantCells := strings.Split(got, "\t"), strings.Split(want, "\t")
	if len(gotCells) != len(wantCells) {
		return false
	}
	for i, cell := range gotCells {
		if cell == wantCells[i] {
			continue
		}
		a, errA := strconv.ParseFloat(cell, 64)
		b, errB := strconv.ParseFloat(wantCells[i], 64)
		near := math.Abs(a-b) <= 1e-9*min(math.Abs(a), math.Abs(b))
		if fields[i].Type.Layout() != vec.LayoutFloat64 || errA != nil || errB != nil || !near {
			return false
		}
	}
	return true
}
