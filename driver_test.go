package trigon_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"io/fs"
	"math"
	"math/big"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/trigon/trigon"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err, kind error) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Errorf("got error %v, want %v", err, kind)
	}
}

// queryer is a pool, a connection or a transaction.
type queryer interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func run(t testing.TB, on queryer, statements string, args ...any) {
	t.Helper()
	_, err := on.ExecContext(t.Context(), statements, args...)
	must(t, err)
}

func wantValue(t *testing.T, on queryer, want any, query string, args ...any) {
	t.Helper()
	var got any
	if err := on.QueryRowContext(t.Context(), query, args...).Scan(&got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s with %v: got %#v and error %v, want %#v", query, args, got, err, want)
	}
}

func openSQL(t testing.TB, name, setup string) *sql.DB {
	t.Helper()
	db, err := sql.Open("trigon", name)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	run(t, db, setup)
	return db
}

func TestPoolSharesOneDatabase(t *testing.T) {
	db := openSQL(t, "", "")
	first, err := db.Conn(t.Context())
	must(t, err)
	defer first.Close()
	run(t, first, "CREATE TABLE t AS SELECT 7 AS a; SET threads = 3")
	wantValue(t, db, int64(7), "FROM t")
	wantValue(t, db, "3", "SHOW threads")
	_, err = openSQL(t, "", "").Exec("FROM t")
	wantError(t, err, trigon.ErrBinding)
}

func TestDataSourceNames(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b.trigon")
	db := openSQL(t, path+"?threads=3&memory_limit=64MiB", "CREATE TABLE t AS SELECT 7")
	wantValue(t, db, "3", "SHOW threads")
	must(t, db.Close())
	db = openSQL(t, path+"?readonly", "")
	wantValue(t, db, int64(7), "FROM t")
	_, err := db.Exec("DROP TABLE t")
	wantError(t, err, trigon.ErrTransaction)
	for _, name := range []string{"?thread=1", "?threads=0", "?memory_limit=12", "?readonly=maybe", "?%"} {
		_, err := sql.Open("trigon", name)
		wantError(t, err, trigon.ErrBinding)
	}
	_, err = sql.Open("trigon", path+"-missing?readonly")
	wantError(t, err, fs.ErrNotExist)
}

// label has a value even if it is nil.
type label struct{}

func (*label) Value() (driver.Value, error) { return "none", nil }

func TestValuesBothWays(t *testing.T) {
	db := openSQL(t, "", "")
	moment := time.Date(2024, 2, 29, 1, 2, 3, 4000, time.UTC)
	for _, c := range [][2]any{
		{nil, nil}, {true, true}, {int8(-3), int64(-3)}, {uint64(math.MaxUint64), "18446744073709551615"},
		{big.NewInt(5), int64(5)}, {float32(0.5), 0.5}, {"it's; --", "it's; --"}, {[]byte("b"), "b"},
		{moment.In(time.FixedZone("", 3600)), moment}, {90 * time.Minute, "01:30:00"},
		{[]byte(nil), nil}, {trigon.List[int](nil), nil}, {json.RawMessage("{}"), "{}"},
		{new(4), int64(4)}, {(*int)(nil), nil}, {(*label)(nil), "none"}, {(*sql.NullString)(nil), nil}, {sql.NullString{String: "s", Valid: true}, "s"},
		{[]any{1, nil, 2.5}, []any{1.0, nil, 2.5}}, {[][]string{{"a"}, {}}, []any{[]any{"a"}, []any{}}},
	} {
		wantValue(t, db, c[1], "SELECT ?", c[0])
	}
	wantValue(t, db, "1.50", "SELECT 1.50")
	wantValue(t, db, moment.Truncate(24*time.Hour), "SELECT $1::DATE", "2024-02-29")
	wantValue(t, db, true, "SELECT DATE '2024-01-01' < ?", "2024-02-29")
	wantValue(t, db, int64(2), "SELECT count(*) FROM range(9) t(i) WHERE i = ANY(?)", []int{1, 3, 30})
	wantValue(t, db, int64(0), "SELECT count(*) FROM range(9) t(i) WHERE i = ANY(?)", []int(nil))
	wantValue(t, db, int64(0), "SELECT count(*) FROM range(9) t(i) WHERE i = ANY(?)", []int{})
	wantValue(t, db, int64(4), "SELECT count(*) FROM (FROM range(?) LIMIT ?)", 9, 4)
	for _, arg := range []any{struct{}{}, "\xff", sql.Named("a", 1)} {
		if _, err := db.Exec("SELECT ?", arg); err == nil {
			t.Errorf("%#v was taken as a parameter", arg)
		}
	}
	var nested trigon.List[trigon.List[*int32]]
	must(t, db.QueryRow("SELECT [[1, NULL], NULL]").Scan(&nested))
	if want := (trigon.List[trigon.List[*int32]]{{new(int32(1)), nil}, nil}); !reflect.DeepEqual(nested, want) {
		t.Errorf("got %v, want %v", nested, want)
	}
	wantError(t, db.QueryRow("SELECT [1, NULL]").Scan(new(trigon.List[int])), trigon.ErrData)
}

func TestColumnTypes(t *testing.T) {
	rows, err := openSQL(t, "", "").Query("SELECT 1::BIGINT AS a, 1.25 AS b, ['x'] AS c, DATE '2020-01-01' AS d, [1.25] AS e, 'x' AS f")
	must(t, err)
	defer rows.Close()
	types, err := rows.ColumnTypes()
	must(t, errors.Join(err, rows.Err()))
	var got []string
	for _, c := range types {
		got = append(got, c.Name(), c.DatabaseTypeName(), c.ScanType().String())
	}
	if want := "a BIGINT int64 b DECIMAL string c VARCHAR[] []interface {} d DATE time.Time e DECIMAL[] []interface {} f VARCHAR string"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
	if precision, scale, ok := types[1].DecimalSize(); precision != 3 || scale != 2 || !ok {
		t.Errorf("got DECIMAL(%d,%d)", precision, scale)
	}
	for column, want := range map[int]int64{0: 0, 1: 0, 5: math.MaxInt64} {
		if length, ok := types[column].Length(); length != want || ok != (want > 0) {
			t.Errorf("column %d has the length %d, %t", column, length, ok)
		}
	}
}

func TestUnknownIsolationIsRefused(t *testing.T) {
	_, err := openSQL(t, "", "").BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelLinearizable + 1})
	wantError(t, err, trigon.ErrUnsupported)
}

func TestStrayBeginIsNotReused(t *testing.T) {
	c, err := openSQL(t, "", "").Conn(t.Context())
	must(t, err)
	defer c.Close()
	reset := func(inner any) error { return inner.(driver.SessionResetter).ResetSession(t.Context()) }
	must(t, c.Raw(reset))
	run(t, c, "BEGIN")
	wantError(t, c.Raw(reset), driver.ErrBadConn)
}

func TestPreparedStatementSeesChanges(t *testing.T) {
	db := openSQL(t, "", "CREATE TABLE t AS FROM range(5) r(i)")
	count, err := db.Prepare("SELECT count(*) FROM t WHERE i >= ?")
	must(t, err)
	defer count.Close()
	for _, step := range []struct {
		change string
		from   any
		want   int
	}{
		{"", 3, 2}, {"", 1, 4}, {"", 3.5, 1}, {"", nil, 0}, {"", 100, 0},
		{"INSERT INTO t VALUES (100)", 100, 1},
		{"CREATE OR REPLACE TABLE t AS SELECT 'x' AS other, 200 AS i FROM range(3)", 100, 3},
	} {
		run(t, db, step.change)
		var got int
		if must(t, count.QueryRow(step.from).Scan(&got)); got != step.want {
			t.Errorf("%+v: got %d", step, got)
		}
	}
}

func TestTransactions(t *testing.T) {
	db := openSQL(t, "", "CREATE TABLE t (a INT PRIMARY KEY)")
	const count = "SELECT count(*) FROM t"
	reader, err := db.Begin()
	must(t, err)
	wantValue(t, reader, int64(0), count)

	writer, err := db.Begin()
	must(t, err)
	result, err := writer.Exec("INSERT INTO t VALUES (1), (2)")
	must(t, err)
	if changed, err := result.RowsAffected(); changed != 2 || err != nil {
		t.Errorf("changed %d rows: %v", changed, err)
	}
	_, err = writer.Exec("INSERT INTO t VALUES (3), (1)")
	wantError(t, err, trigon.ErrConstraint)
	wantValue(t, writer, int64(2), count)
	wantValue(t, db, int64(0), count)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err = db.ExecContext(ctx, "INSERT INTO t VALUES (9)")
	wantError(t, err, context.DeadlineExceeded)
	must(t, writer.Commit())

	wantValue(t, reader, int64(0), count)
	_, err = reader.Exec("DELETE FROM t")
	wantError(t, err, trigon.ErrTransaction)
	must(t, reader.Rollback())

	readOnly, err := db.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
	must(t, err)
	_, err = readOnly.Exec("DELETE FROM t")
	wantError(t, err, trigon.ErrTransaction)
	must(t, readOnly.Commit())

	run(t, db, "BEGIN; DELETE FROM t")
	run(t, db, "INSERT INTO t VALUES (3)")
	wantValue(t, db, int64(3), count)
}

func TestWritingWhileRowsAreOpen(t *testing.T) {
	db := openSQL(t, "", "CREATE TABLE t AS FROM range(5000) r(i)")
	tx, err := db.Begin()
	must(t, err)
	rows, err := tx.Query("FROM t")
	must(t, err)
	defer rows.Close()
	read := 0
	for ; rows.Next(); read++ {
		if read == 0 {
			run(t, tx, "DROP TABLE t")
		}
	}
	if must(t, errors.Join(rows.Err(), tx.Commit())); read != 5000 {
		t.Errorf("read %d rows", read)
	}
}

const endless = "SELECT count(*) FROM range(1000000) a(i), range(1000000) b(j) WHERE (i + j) % 7 = 3"

func TestCancellation(t *testing.T) {
	db := openSQL(t, "", "")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	err := db.QueryRowContext(ctx, endless).Scan(new(int))
	wantError(t, err, context.DeadlineExceeded)
	wantError(t, err, trigon.ErrCanceled)
	wantValue(t, db, int64(1), "SELECT 1")
}

func TestErrorKindsAndPlaces(t *testing.T) {
	db := openSQL(t, "", "")
	for query, kind := range map[string]error{
		"SELECT 'x'::INT": trigon.ErrData, "ALTER TABLE t": trigon.ErrUnsupported, "FROM 'missing.csv'": trigon.ErrIO,
		"COMMIT": trigon.ErrTransaction, "SELECT ?": trigon.ErrBinding,
	} {
		_, err := db.Exec(query)
		wantError(t, err, kind)
	}
	_, err := db.Exec("SELECT 1;\nSELECT 2; SELECT nothing")
	if e, ok := errors.AsType[*trigon.Error](err); !ok || e.Line != 2 || e.Column != 18 {
		t.Errorf("got %v, want an error at line 2, column 18", err)
	}
}
