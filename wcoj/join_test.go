package wcoj

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/vec"
)

// columnsSource produces integer columns.
func columnsSource(columns [][]int64) pipeline.Source {
	return pipeline.SourceFunc(func(q *pipeline.Query, sink pipeline.Sink) error {
		rows := len(columns[0])
		return q.Scan(sink, (rows+q.ChunkRows-1)/q.ChunkRows, func(_ *pipeline.Worker, out pipeline.Consumer) (pipeline.Reader, error) {
			return func(morsel int) error {
				from, to := morsel*q.ChunkRows, min(rows, (morsel+1)*q.ChunkRows)
				chunk := vec.Chunk{Len: to - from}
				for _, column := range columns {
					chunk.Cols = append(chunk.Cols, vec.Vector{Type: vec.BigInt, I64: column[from:to]})
				}
				return out.Push(&chunk)
			}, nil
		})
	})
}

type match [6]int64

type testJoin struct {
	Join
	data [][][]int64 // by input and column
}

func newTestJoin(variables int) *testJoin {
	return &testJoin{Join: Join{Variables: slices.Repeat([][]vec.Type{{vec.BigInt}}, variables), Weighted: true}}
}

func (j *testJoin) addInput(weighted bool, columns ...[]int64) int {
	j.data, j.Inputs = append(j.data, columns), append(j.Inputs, Input{Source: columnsSource(columns), Weighted: weighted})
	return len(j.Inputs) - 1
}

// expected binds variables in order, each of which but the first has an atom to an earlier one.
func (j *testJoin) expected() map[match]int64 {
	weights := make([]map[[2]int64]int64, len(j.Atoms))
	candidates := make([]map[int64][]int64, len(j.Variables))
	anchors := make([]int, len(j.Variables))
	var roots []int64
	for i, atom := range j.Atoms {
		columns, ends := j.data[atom.Input], len(atom.Variables)
		weights[i] = map[[2]int64]int64{}
		for row := range columns[0] {
			key, weight := [2]int64{columns[0][row], columns[ends-1][row]}, int64(1)
			if len(columns) > ends {
				weight = columns[ends][row]
			}
			if weights[i][key] += weight; atom.Distinct {
				weights[i][key] = 1
			}
		}
		if v := slices.Max(atom.Variables); ends == 2 && candidates[v] == nil {
			end := slices.Index(atom.Variables, v)
			candidates[v], anchors[v] = map[int64][]int64{}, atom.Variables[1-end]
			for key := range weights[i] {
				candidates[v][key[1-end]] = append(candidates[v][key[1-end]], key[end])
			}
		}
	}
	roots = slices.Collect(maps.Keys(candidates[1]))
	found := map[match]int64{}
	var values match
	var bind func(v int, weight int64, options []int64)
	bind = func(v int, prefix int64, options []int64) {
		for _, values[v] = range options {
			weight := prefix
			for i, atom := range j.Atoms {
				if slices.Max(atom.Variables) == v {
					weight *= weights[i][[2]int64{values[atom.Variables[0]], values[atom.Variables[len(atom.Variables)-1]]}]
				}
			}
			for _, c := range j.Comparisons {
				a, b := values[c.Left], values[c.Right]
				holds := c.Op == expr.OpNe && a != b || c.Op == expr.OpLt && a < b || c.Op == expr.OpGe && a >= b
				if max(c.Left, c.Right) == v && !holds {
					weight = 0
				}
			}
			if weight > 0 && v+1 < len(j.Variables) {
				bind(v+1, weight, candidates[v+1][values[anchors[v+1]]])
			} else if weight > 0 {
				var key match
				for i, output := range j.Outputs {
					key[i] = values[output]
				}
				found[key] += weight
			}
		}
	}
	bind(0, 1, roots)
	return found
}

func (j *testJoin) actual(t *testing.T, config buffermgr.Config, settings pipeline.Settings) (map[match]int64, string, error) {
	config.TempDir = t.TempDir()
	pool := buffermgr.NewPool(config)
	defer pool.Close()
	q := pipeline.NewQuery(context.Background(), pool, settings)
	defer q.Close()
	var mu sync.Mutex
	found, profile := map[match]int64{}, &pipeline.Profile{}
	err := profile.Measure(&j.Join).Run(q, pipeline.SinkFunc(func(*pipeline.Worker) (pipeline.Consumer, error) {
		return pipeline.PushFunc(func(chunk *vec.Chunk) error {
			mu.Lock()
			defer mu.Unlock()
			for row := range chunk.Len {
				key, weight := match{}, int64(1)
				for i := range j.Outputs {
					key[i] = chunk.Cols[i].Value(row).I64
				}
				if j.Weighted {
					weight = chunk.Cols[len(j.Outputs)].Value(row).I64
				}
				found[key] += weight
			}
			return nil
		}), nil
	}))
	if used := q.Memory.Used(); used != 0 {
		t.Errorf("%d bytes are still held", used)
	}
	return found, strings.Join(profile.Notes, "\n"), err
}

// skewed returns ids of which the first few are hubs.
func skewed(random *rand.Rand, rows, vertices int, power int, stride int64) []int64 {
	ids := make([]int64, rows)
	for i := range ids {
		x := 1.0
		for range power {
			x *= random.Float64()
		}
		ids[i] = (int64(x*float64(vertices)) - 3) * stride
	}
	return ids
}

func randomJoin(random *rand.Rand, variables, rows, vertices int) *testJoin {
	j, stride := newTestJoin(variables), []int64{1, 1 << 40}[random.IntN(2)]
	fresh := func(ends int) int {
		var columns [][]int64
		for range ends {
			columns = append(columns, skewed(random, rows, vertices, 1+random.IntN(4), stride))
		}
		if ends == 2 && random.IntN(2) == 0 {
			seen, n := map[[2]int64]bool{}, 0
			for row := range rows {
				if pair := [2]int64{columns[0][row], columns[1][row]}; !seen[pair] {
					seen[pair], columns[0][n], columns[1][n], n = true, pair[0], pair[1], n+1
				}
			}
			return j.addInput(false, columns[0][:n], columns[1][:n])
		}
		if random.IntN(3) == 0 {
			weights := skewed(random, rows, 3, 1, 1)
			for i := range weights {
				weights[i] += 4
			}
			return j.addInput(true, append(columns, weights)...)
		}
		return j.addInput(false, columns...)
	}
	connect := func(a, b int) {
		atom := Atom{Variables: [][]int{{a, b}, {b, a}}[random.IntN(2)], Distinct: random.IntN(5) == 0}
		if len(j.Atoms) == 0 || random.IntN(3) == 0 {
			atom.Input = fresh(2)
		}
		j.Atoms = append(j.Atoms, atom)
	}
	for v := 1; v < variables; v++ {
		connect(max(0, v-1-random.IntN(3)/2), v)
	}
	connect(0, variables-1)
	for range random.IntN(variables) {
		pair := random.Perm(variables)
		connect(pair[0], pair[1])
	}
	for range random.IntN(5) / 2 {
		j.Atoms = append(j.Atoms, Atom{Input: fresh(1), Variables: []int{random.IntN(variables)}, Distinct: random.IntN(2) == 0})
	}
	for range random.IntN(5) / 2 {
		pair := random.Perm(variables)
		j.Comparisons = append(j.Comparisons, Comparison{[]expr.Op{expr.OpNe, expr.OpLt, expr.OpGe}[random.IntN(3)], pair[0], pair[1]})
	}
	j.Outputs = random.Perm(variables)[:random.IntN(variables+1)*random.IntN(3)/2]
	return j
}

func TestRandomJoinsMatchNestedLoops(t *testing.T) {
	for seed := range uint64(240) {
		random := rand.New(rand.NewPCG(seed, 0))
		j := randomJoin(random, 3+random.IntN(4), 25, 8)
		if seed%10 == 0 {
			j = randomJoin(random, 3+random.IntN(2), 1500, 700) // chains long enough for mini tables
		}
		want, total := j.expected(), int64(0)
		for _, n := range want {
			total += n
		}
		j.Weighted = total > 5000 || random.IntN(2) == 0
		settings := pipeline.Settings{
			Threads: 1 + random.IntN(4), ChunkRows: []int{3, 64, vec.ChunkCapacity}[random.IntN(3)],
			Kernels: vec.BestKernels() * vec.Kernels(random.IntN(2)), Intersect: pipeline.Choice(min(1, random.IntN(4))),
		}
		if total > 1e6 {
			settings.Intersect = pipeline.Always
		}
		got, notes, err := j.actual(t, buffermgr.Config{Limit: 1 << 30}, settings)
		if err != nil || !maps.Equal(got, want) {
			t.Fatalf("seed %d: %v; %d groups, want %d\n%v %v %v\n%s", seed, err, len(got), len(want), j.Atoms, j.Comparisons, j.Outputs, notes)
		}
	}
}

func triangleOf(columns ...[]int64) *testJoin {
	j := newTestJoin(3)
	j.addInput(len(columns) > 2, columns...)
	j.Atoms = []Atom{{Variables: []int{0, 1}}, {Variables: []int{1, 2}}, {Variables: []int{2, 0}}}
	return j
}

func TestJoinLargerThanMemoryIsPartitioned(t *testing.T) {
	for _, stride := range []int64{1, 1<<40 + 1} {
		random := rand.New(rand.NewPCG(1, 0))
		j := triangleOf(skewed(random, 70_000, 30_000, 1, stride), skewed(random, 70_000, 30_000, 2, stride))
		j.Outputs = []int{1}
		settings := pipeline.Settings{Threads: 2, ChunkRows: vec.ChunkCapacity, Intersect: pipeline.Always}
		got, notes, err := j.actual(t, buffermgr.Config{Limit: 3 << 19, PageSize: 16 << 10}, settings)
		if want := j.expected(); err != nil || len(want) == 0 || !maps.Equal(got, want) || !strings.Contains(notes, "do not fit") {
			t.Fatalf("stride %d: %v; %d groups, want %d\n%s", stride, err, len(got), len(want), notes)
		}
	}
}

func TestCountPast64BitsIsAnError(t *testing.T) {
	settings := pipeline.Settings{Threads: 1, ChunkRows: 8, Intersect: pipeline.Always}
	got, _, err := triangleOf([]int64{1}, []int64{1}, []int64{1<<21 - 1}).actual(t, buffermgr.Config{Limit: 1 << 30}, settings)
	if want := int64(1<<21-1) * (1<<21 - 1) * (1<<21 - 1); err != nil || got[match{}] != want {
		t.Errorf("got %v, %v; want %d", got, err, want)
	}
	if _, _, err = triangleOf([]int64{1}, []int64{1}, []int64{1 << 21}).actual(t, buffermgr.Config{Limit: 1 << 30}, settings); !errors.Is(err, joins.ErrTooManyMatches) {
		t.Errorf("got %v, want an overflow", err)
	}
}

func TestKernelsAgreeWithPortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	table, bits := &chains{starts: []uint32{0}, targets: make([]uint32, 0, 200*70)}, make([]uint32, 7)
	for i := range 200 {
		bits[i/32] = random.Uint32()
		for range i % 70 {
			table.targets = append(table.targets, random.Uint32N(200))
		}
		table.starts = append(table.starts, uint32(len(table.targets)))
	}
	for n := range 200 {
		keys := table.targets[n : 2*n]
		results := func(k vec.Kernels) string {
			counts := make([]int64, n)
			skipped := countMarked(k, counts, keys, table, bits, 65)
			ends, hits := make([]int64, n), make([]uint32, 2*minHits)
			done := findMarked(k, ends, keys, table, bits, 65, hits)
			return fmt.Sprint(counts, skipped, ends[:done], hits[:max(0, slices.Max(append(ends[:done:done], 0)))], selectMarked(k, make([]uint32, 0, n+listSlack), keys, bits))
		}
		if got, want := results(vec.BestKernels()), results(vec.Portable); got != want {
			t.Fatalf("%d keys: got %s, want %s", n, got, want)
		}
	}
}
