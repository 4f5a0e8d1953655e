// Package mirror checks another engine against the local one. It runs sqllogictest files locally,
// copies the tables across as they change, and compares the answers to each query.
//
// The package is part of the engine and is not offered as API.
package mirror

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trigon/trigon/conformance/logicfile"
	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/parse"
	"github.com/trigon/trigon/vec"
)

// Engine runs our SQL elsewhere.
type Engine interface {
	// Run returns a statement's rows, which are to have the given fields.
	Run(ctx context.Context, statement string, fields []vec.Field) ([][]vec.Value, error)
	Adopt(kind ast.ObjectKind, name, text string)
}

// Tally counts queries by their outcome.
type Tally struct{ Agreed, Refused int }

// maxRows is the size above which a table is not copied, and its queries are left out.
const maxRows = 500

// local matches the queries whose answers belong to the local engine: its files, its plans, its
// catalog and its numbering of edges.
var local = regexp.MustCompile(`(?i)\{dir\}|\{data\}|^\s*(EXPLAIN|SHOW|DESCRIBE|CALL)|\b(element_id|edges|random|now)\(`)

// longWalk matches a bound of twenty hops or more. Written out as joins, those take other engines minutes to plan.
var longWalk = regexp.MustCompile(`,\s*([2-9]\d|\d{3,})\}`)

// patience is how long the other engine has for a query.
const patience = 2 * time.Minute

// mayRefuse matches what a graph pattern may be refused for.
var mayRefuse = regexp.MustCompile(`selector|ANY SHORTEST|graph algorithm|the function \w+|a list of lists|a cast from|recursive CTE`)

type run struct {
	*testing.T
	session *engine.Session
	other   Engine
	copies  map[string][]string // by table: the statements that copied it
	tally   Tally
}

// File compares the answers to the queries of one file.
func File(t *testing.T, path string, other Engine) Tally {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := logicfile.Parse(string(text))
	db, openErr := engine.Open("", engine.Options{ValidatePlans: true})
	if err := errors.Join(err, openErr); err != nil {
		t.Fatal(err)
	}
	r := &run{T: t, session: db.NewSession(), other: other, copies: map[string][]string{}}
	for _, record := range records {
		if record.Words[0] == "require" && record.Words[1] != "default" {
			break
		}
		if record.Words[0] != "query" && record.Words[0] != "statement" || local.MatchString(record.Body) {
			continue
		}
		for _, piece := range parse.Split(record.Body) {
			if err := r.perform(piece.Text, slices.Contains(record.Words, "rowsort")); err != nil {
				t.Errorf("%s:%d:\n%s\n%.1500v", path, record.Line, piece.Text, err)
			}
		}
	}
	if err := db.Close(); err != nil {
		t.Error(err)
	}
	return r.tally
}

func kindOf(err error) fault.Kind {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known.Kind
	}
	return fault.Internal
}

func (r *run) perform(text string, unordered bool) error {
	want, wantErr := r.session.Collect(r.Context(), text)
	statement, _ := parse.Statement(text)
	if _, isQuery := statement.(*ast.Query); !isQuery || wantErr != nil && kindOf(wantErr) != fault.Data {
		return nil
	}
	if longWalk.MatchString(text) && !strings.Contains(text, "SHORTEST") {
		return nil
	}
	if wantErr != nil {
		want = &engine.Rows{}
	}
	var got [][]vec.Value
	copied, err := r.copyFor(text)
	if err == nil && !copied {
		return nil
	} else if err == nil {
		ctx, cancel := context.WithTimeout(r.Context(), patience)
		defer cancel()
		got, err = r.other.Run(ctx, text, want.Fields)
	}
	switch {
	case kindOf(err) == fault.Unsupported && (mayRefuse.MatchString(err.Error()) || !strings.Contains(strings.ToUpper(text), "GRAPH_TABLE")):
		r.tally.Refused++
		return nil
	case wantErr != nil && err == nil:
		return fmt.Errorf("got rows, want an error like: %w", wantErr)
	case wantErr == nil && err != nil:
		return err
	}
	if unordered || statement.(*ast.Query).OrderBy == nil {
		for _, rows := range [][][]vec.Value{got, want.Values} {
			slices.SortFunc(rows, func(a, b []vec.Value) int { return slices.CompareFunc(a, b, vec.Value.Compare) })
		}
	}
	if !slices.EqualFunc(got, want.Values, func(a, b []vec.Value) bool { return slices.EqualFunc(a, b, near) }) {
		return fmt.Errorf("got  %v\nwant %v", got, want.Values)
	}
	r.tally.Agreed++
	return nil
}

func near(a, b vec.Value) bool {
	return a.Compare(b) == 0 || a.Type.Layout() == vec.LayoutFloat64 && !a.Null && !b.Null && math.Abs(a.F64-b.F64) <= 1e-9*math.Abs(b.F64)
}

// copyFor gives the other engine the objects that a query may read, and reports whether all were small enough.
func (r *run) copyFor(query string) (bool, error) {
	objects, err := r.session.Objects(r.Context())
	if err != nil {
		return false, err
	}
	for texts := []string{query}; len(texts) > 0; texts = texts[1:] {
		for _, o := range slices.Clone(objects) {
			if !regexp.MustCompile(`(?i)(^|\W)` + regexp.QuoteMeta(strings.ReplaceAll(o.Name, `"`, `""`)) + `(\W|$)`).MatchString(texts[0]) {
				continue
			}
			objects = slices.DeleteFunc(objects, func(other engine.Object) bool { return other.Kind == o.Kind && other.Name == o.Name })
			if o.Kind != ast.TableObject {
				r.other.Adopt(o.Kind, o.Name, o.SQL)
				texts = append(texts, o.SQL)
			} else if o.Rows > maxRows {
				return false, nil
			} else if err := r.copyTable(o); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

func (r *run) copyTable(o engine.Object) error {
	rows, err := r.session.Collect(r.Context(), "FROM "+parse.QuoteName(o.Name))
	if err != nil {
		return err
	}
	var names, tuples []string
	nulls, limit := make([]vec.Value, len(o.Fields)), ""
	for i, field := range o.Fields {
		names, nulls[i] = append(names, parse.QuoteName(field.Name)), vec.NullOf(field.Type)
	}
	if len(rows.Values) == 0 {
		rows.Values, limit = [][]vec.Value{nulls}, " LIMIT 0"
	}
	for _, row := range rows.Values {
		var items []string
		for _, value := range row {
			text := "NULL"
			if !value.Null {
				text = parse.QuoteString(value.String())
			}
			items = append(items, "CAST("+text+" AS "+value.Type.String()+")")
		}
		tuples = append(tuples, "("+strings.Join(items, ", ")+")")
	}
	statements := copying(o, fmt.Sprintf("FROM (VALUES %s) v (%s)%s", strings.Join(tuples, ", "), strings.Join(names, ", "), limit))
	if slices.Equal(r.copies[o.Name], statements) {
		return nil
	}
	for _, statement := range statements {
		if _, err := r.other.Run(r.Context(), statement, nil); err != nil {
			return err
		}
	}
	r.copies[o.Name] = statements
	return nil
}

// copying returns the statements that make a table of a query's rows.
func copying(o engine.Object, query string) []string {
	name := parse.QuoteName(o.Name)
	if len(o.PrimaryKey) == 0 {
		return []string{"CREATE OR REPLACE TABLE " + name + " AS " + query}
	}
	var columns, key []string
	for _, field := range o.Fields {
		columns = append(columns, parse.QuoteName(field.Name)+" "+field.Type.String())
	}
	for _, i := range o.PrimaryKey {
		key = append(key, parse.QuoteName(o.Fields[i].Name))
	}
	return []string{
		fmt.Sprintf("CREATE OR REPLACE TABLE %s (%s, PRIMARY KEY (%s))", name, strings.Join(columns, ", "), strings.Join(key, ", ")),
		"INSERT INTO " + name + " " + query,
	}
}
