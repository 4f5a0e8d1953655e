package storage

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

func TestRandomWritesMatchAModel(t *testing.T) {
	for seed, limit := range []int64{0, 256 << 10, 0, 256 << 10} {
		h, path, w := newHarness(t, limit), "", newWorkload(uint64(seed), 600)
		if seed >= 2 {
			path = filepath.Join(t.TempDir(), "db")
		}
		h.settings.ChunkRows = []int{vec.ChunkCapacity, 23, 100, 64}[seed]
		db := h.open(path)
		for step := range 30 {
			before, held := w.model, db.Snapshot()
			h.must(h.commit(db, w.next(), w.next()))
			if old, err := h.contentsOf(held); err != nil || !old.equal(before) {
				t.Fatalf("seed %d, step %d: a snapshot changed: %v", seed, step, err)
			}
			held.Release()
			if path != "" && step%5 == 0 {
				h.must(db.Close())
				db = h.open(path)
				h.must(h.query(db.Check))
			}
			h.expect(db, w.model)
		}
		for name := range w.model.tables {
			h.must(h.commit(db, dropping(KindTable, name)))
		}
		if h.pool.Used() != 0 || h.pool.OnDisk() != 0 {
			t.Errorf("seed %d: with no table, %d bytes are in memory and %d spilled", seed, h.pool.Used(), h.pool.OnDisk())
		}
	}
}

func TestFailedStatementChangesNothing(t *testing.T) {
	h := newHarness(t, 256<<10) // too little for one hash set of all keys
	db, schema := h.open(""), intSchema("t", "a", "b", "c")
	schema.PrimaryKey, schema.NotNull = []int{0, 1}, []bool{false, false, true}
	var rows []row
	for i := range 30_000 {
		rows = append(rows, ints(i%200, i/200, i))
	}
	h.must(h.commit(db, creating(schema, rows)))
	tx, err := db.Begin(context.Background())
	h.must(err)
	for message, s := range map[string]statement{
		"(a = 7, b = 99)":     appending("t", ints(1000, 0, 0), ints(7, 99, 0)),
		"(a = 500, b = 1)":    appending("t", ints(500, 1, 0), ints(500, 1, 1)),
		"(a = 3, b = 149)":    updating("t", []int{1}, ints(3, 149)),
		"(a = 123, b = 0)":    creating(schema, append(slices.Clone(rows), rows[123])),
		`column "b"`:          appending("t", row{vec.BigIntOf(1), vec.NullOf(vec.BigInt), vec.BigIntOf(1)}),
		`column "c"`:          updating("t", []int{2}, row{vec.BigIntOf(1), vec.NullOf(vec.BigInt)}),
		"a table has that":    defining(Definition{Kind: KindView, Name: "T"}),
		"it is a table":       dropping(KindView, "t"),
		`"u" does not exist`:  appending("u"),
		"at least one column": creating(Schema{Name: "u"}, nil),
	} {
		h.refuses(h.query(func(q *pipeline.Query) error { return s(q, tx) }), message)
	}
	h.must(tx.Commit())
	h.expect(db, contents{tables: map[string][]row{"t": rows}})
	// Keys are checked once the statement is done, so two rows may swap theirs.
	h.must(h.commit(db, updating("t", []int{0}, ints(0, 1), ints(1, 0))))
}

func TestOneWriterAndReadersOnSnapshots(t *testing.T) {
	h := newHarness(t, 0)
	db := h.open(filepath.Join(t.TempDir(), "db"))
	h.must(h.commit(db, creating(intSchema("t", "n"), nil)))
	var users sync.WaitGroup
	for range 3 {
		users.Go(func() {
			for i := range 20 {
				err := h.commit(db, appending("t", ints(i)), appending("t", ints(-i)))
				seen, readErr := h.committed(db)
				if err != nil || readErr != nil || len(seen.tables["t"])%2 != 0 {
					t.Errorf("saw %d rows: %v, %v", len(seen.tables["t"]), err, readErr)
				}
			}
		})
	}
	users.Wait()
	tx, err := db.Begin(context.Background())
	h.must(err)
	h.must(tx.Drop(KindTable, "t"))
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	_, err = db.Begin(ended)
	h.refuses(err, "another transaction is writing")
	tx.Rollback()
	if seen, err := h.committed(db); err != nil || len(seen.tables["t"]) != 120 {
		t.Errorf("%d rows after the rollback, want 120: %v", len(seen.tables["t"]), err)
	}
}

func TestDerivedValuesEndWithTheirVersion(t *testing.T) {
	h := newHarness(t, 0)
	db := h.open("")
	h.must(h.commit(db, creating(intSchema("t", "n"), nil)))
	s := db.Snapshot()
	key := buffermgr.Key{Owner: s.Table("T").CacheKey()}
	h.pool.Cache().Put(key, 1, h.pool.NewAccount("index"))()
	s.Release()
	for _, step := range []struct {
		write  statement
		cached bool
	}{{creating(intSchema("other", "n"), nil), true}, {appending("t"), true}, {appending("t", ints(1)), false}} {
		h.must(h.commit(db, step.write))
		_, release, cached := h.pool.Cache().Get(key)
		if cached != step.cached {
			t.Fatalf("cached = %v, want %v", cached, step.cached)
		} else if cached {
			release()
		}
	}
}

func TestStatisticsAreStored(t *testing.T) {
	h, path := newHarness(t, 0), filepath.Join(t.TempDir(), "db")
	var rows []row
	for i := range 20_000 {
		rows = append(rows, append(ints(i%100-5, max(i, 999)*1000), vec.VarcharOf("abc"[:i%4])))
		if i%2 == 1 {
			rows[i][0] = vec.NullOf(vec.BigInt)
		}
	}
	schema := intSchema("t", "even", "hub", "text")
	schema.Fields[2].Type = vec.Varchar
	db := h.open(path)
	h.must(h.commit(db, creating(schema, rows[:5000]), appending("t", rows[5000:]...)))
	h.must(db.Close())
	table := h.open(path).Snapshot().Table("t")
	if h.pool.Used() != 0 {
		t.Errorf("opening read %d bytes of data", h.pool.Used())
	}
	even, hub, text := table.Stats(0), table.Stats(1), table.Stats(2)
	if even.Min.I64 != -5 || even.Max.I64 != 93 || even.NoNulls || !hub.NoNulls || text.MaxBytes != 3 || text.Max.Str != "abc" {
		t.Errorf("wrong bounds: %+v, %+v, %+v", even, hub, text)
	}
	for _, pair := range [][2]float64{
		{even.Distinct, 50}, {even.SelfJoin, 50 * 200 * 200}, {hub.Distinct, 19_001}, {hub.SelfJoin, 1000*1000 + 19_000}, {text.Distinct, 4},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 0.15 {
			t.Errorf("estimated %g, want about %g", pair[0], pair[1])
		}
	}
}

func TestCommitCostsWhatItChanged(t *testing.T) {
	h, disk := newHarness(t, 256<<10), newSimulatedDisk()
	h.settings.Threads = 1
	db, err := openDevice(disk, "db", h.pool, Options{})
	h.must(err)
	var rows []row
	for i := range 400_000 {
		rows = append(rows, ints(i))
	}
	h.must(h.commit(db, creating(intSchema("t", "n"), rows)))
	groups, size := len(db.current.Table("t").groups), len(disk.cache)
	disk.written = 0
	const commits = 2000
	for i := range commits {
		h.must(h.commit(db, appending("t", ints(i))))
		rows = append(rows, ints(i))
	}
	h.must(h.commit(db, deleting("t", ints(5))))
	if grown := len(db.current.Table("t").groups) - groups; grown > 16 || len(disk.cache)-size > 128<<10 || disk.written/commits > 28<<10 {
		t.Errorf("%d more groups, %d more bytes, %d bytes written a commit", grown, len(disk.cache)-size, disk.written/commits)
	}
	h.must(db.Close())
	db, err = openDevice(disk, "db", h.pool, Options{})
	h.must(err)
	h.expect(db, contents{tables: map[string][]row{"t": slices.Delete(rows, 5, 6)}})
}

func TestFreedSpaceIsUsedAgain(t *testing.T) {
	// Several workers' shares vary, so a group may just miss the space of the last, and leave a hole.
	for threads, copies := range map[int]float64{1: 2.5, 3: 4} {
		h, path := newHarness(t, 0), filepath.Join(t.TempDir(), "db")
		h.settings.Threads = threads
		db, rows := h.open(path), newWorkload(1, 0).rows(20_000)
		var sizes []int64
		for range 16 {
			h.must(h.commit(db, creating(mixedSchema("t"), rows)))
			info, err := os.Stat(path)
			h.must(err)
			sizes = append(sizes, info.Size())
		}
		if float64(slices.Max(sizes)) > copies*float64(sizes[0]) {
			t.Errorf("replacing one table on %d threads gave sizes %v", threads, sizes)
		}
	}
}
