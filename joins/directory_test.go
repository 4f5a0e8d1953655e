package joins

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

func rowText(row []vec.Value) (text string) {
	for _, v := range row {
		if v.Null {
			text += "NULL|"
		} else {
			text += fmt.Sprint(v.I64, v.I128.Hi, v.I128.Lo, v.F64, v.Str, "|")
		}
	}
	return text
}

func hasNull(row []vec.Value) bool {
	return slices.ContainsFunc(row, func(v vec.Value) bool { return v.Null })
}

func TestDirectoryNumbersEachKeyOnce(t *testing.T) {
	forms := map[string]bool{}
	q := newQuery(t, buffermgr.Config{PageSize: 1024}, pipeline.DefaultSettings())
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 1))
		q.Settings = pipeline.Settings{Threads: 1 + r.IntN(4), ChunkRows: 1 + r.IntN(100), Kernels: vec.Kernels(r.IntN(2)) * vec.BestKernels()}
		q.HashCompression = pipeline.Choice(r.IntN(3))
		shapes, distinct := []keyShape{keyShapes[r.IntN(len(keyShapes))]}, 1+r.IntN(900)
		for r.IntN(2) == 0 {
			shapes, distinct = append(shapes, keyShapes[r.IntN(1+r.IntN(len(keyShapes)))]), 1+distinct/4
		}
		types, rows := randomRows(r, shapes, r.IntN(600), distinct, 10*r.IntN(2))
		_, others := randomRows(r, shapes, 200, distinct+9, 10)
		half, chains := len(rows)/2, make([]uint32, len(rows))
		a, b := mustSpool(t, q, rowSource(types, rows[:half]), types...), mustSpool(t, q, rowSource(types, rows[half:]), types...)
		d, err := BuildDirectory(q, q.Memory,
			KeyInput{Rows: a, Columns: a.Columns(), Chains: chains[:half]}, KeyInput{Rows: b, Columns: b.Columns(), Chains: chains[half:]})
		if err != nil {
			t.Fatal(err)
		}
		forms[d.String()] = true
		q.Kernels = vec.Kernels(r.IntN(2)) * vec.BestKernels() // a cached directory may meet either
		t.Run(fmt.Sprint(seed, d), func(t *testing.T) { checkDirectory(t, d.NewProber(q), types, rows, others, chains) })
	}
	if len(forms) != 7 {
		t.Errorf("only these forms were tried: %v", forms)
	}
}

func checkDirectory(t *testing.T, p *Prober, types []vec.Type, rows, others [][]vec.Value, built []uint32) {
	d, all := p.directory, slices.Concat(rows, others)
	found := make([]uint32, len(all))
	p.Lookup(pointers(chunkOf(types, all).Cols, nil), len(all), found)
	if !slices.Equal(found[:len(rows)], built) {
		t.Fatal("Lookup disagrees with the build")
	}
	chainOf := map[string]uint32{}
	for i, row := range all {
		known, present := chainOf[rowText(row)]
		switch {
		case present && found[i] != known:
			t.Fatalf("%s has two chains", rowText(row))
		case found[i] == NoChain && i < len(rows) && !hasNull(row):
			t.Fatalf("%s has no chain", rowText(row))
		case found[i] == NoChain:
			continue
		case int(found[i]) >= d.Len() || !present && i >= len(rows) && d.distinct >= 0:
			t.Fatalf("%s has chain %d", rowText(row), found[i])
		}
		chainOf[rowText(row)] = found[i]
		key := make([]vec.Value, len(types))
		for c := range key {
			var b vec.Buffer
			d.Keys(c, found[i:i+1], &b)
			key[c] = b.Value(0)
		}
		if rowText(key) != rowText(row) {
			t.Fatalf("the chain of %s has key %s", rowText(row), rowText(key))
		}
	}
}

func TestDirectorySurvivesWrongEstimates(t *testing.T) {
	const n = 200_000
	q := newQuery(t, buffermgr.Config{}, pipeline.DefaultSettings())
	scattered := func(i int) int64 { return int64(vec.HashInt64(int64(i))) }
	rows := mustSpool(t, q, intSource(n, scattered, scattered), vec.BigInt, vec.BigInt)
	for _, columns := range [][]int{{0}, {0, 1}} {
		for _, estimate := range []float64{0, 1, 1e12} {
			d, err := BuildDirectory(q, q.Memory, KeyInput{Rows: rows, Columns: columns, Distinct: estimate})
			if err != nil || d.Distinct() != n || d.Len() > 3*n {
				t.Errorf("columns %v, estimate %g: %d keys in %d slots, %v", columns, estimate, d.Distinct(), d.Len(), err)
			}
		}
	}
}

func BenchmarkDirectory(b *testing.B) {
	const n = 3_800_000
	for _, distinct := range []uint64{11_000, 400_000, n} {
		q := newQuery(b, buffermgr.Config{}, pipeline.DefaultSettings())
		key := func(i int) int64 { return int64(vec.HashInt64(int64(uint64(i)*7919%distinct)) >> 8) }
		input := KeyInput{Rows: mustSpool(b, q, intSource(n, key), vec.BigInt), Columns: []int{0}}
		b.Run(fmt.Sprint("build/", distinct), func(b *testing.B) {
			for b.Loop() {
				account := q.Account("directory")
				if _, err := BuildDirectory(q, account, input); err != nil {
					b.Fatal(err)
				}
				account.Close()
			}
		})
		b.Run(fmt.Sprint("lookup/", distinct), func(b *testing.B) {
			builder := directoryBuilder{q: q, account: q.Memory, inputs: []KeyInput{input}}
			_, err := builder.build()
			for builder.inputs[0].Chains = make([]uint32, n); err == nil && b.Loop(); {
				err = builder.number()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func TestPatternedKeysSpreadOverBuckets(t *testing.T) {
	const n = 1 << 15
	patterns := map[string]func(i int) int64{
		"times 7919": func(i int) int64 { return int64(i) * 7919 },
		"grid":       func(i int) int64 { return int64(i%181)<<32 | int64(i/181) },
		"period":     func(i int) int64 { return int64(vec.HashInt64(int64(i))%32)<<40 + 3*int64(i) },
	}
	for shift := range 49 {
		patterns[fmt.Sprint("shifted by ", shift)] = func(i int) int64 { return int64(i) << shift }
	}
	for name, key := range patterns {
		table, codes, homes, chains := wordTable{slots: make([]uint64, n/3*5&^7)}, make([]int64, n), make([]uint32, n), make([]uint32, n)
		for i := range codes {
			codes[i] = key(i)
		}
		table.homesPortable(codes, homes)
		table.insert(vec.BestKernels(), codes, 0, chains)
		displaced := 0
		for i := range codes {
			displaced += oneIf(chains[i]/bucketSlots != homes[i]/bucketSlots)
		}
		if displaced > n/20 {
			t.Errorf("%s: %d keys of %d left their bucket", name, displaced, n)
		}
	}
}
