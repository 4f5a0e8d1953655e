package joins

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/vec"
)

// relation is a benchmark's input or intermediate result.
type relation struct {
	pipeline.Source
	columns []expr.Column
}

var benchColumns atomic.Int32

func newColumn(t vec.Type) expr.Column {
	return expr.Column{ID: expr.ColumnID(benchColumns.Add(1)), Type: t}
}

// generated is n rows of BIGINT columns, which are computed once, and then a string of each given length.
func generated(n int, ints []func(i int) int64, lengths ...int) relation {
	var r relation
	var columns []vec.Vector
	for _, value := range ints {
		v := vec.Vector{Type: vec.BigInt, I64: make([]int64, n)}
		for i := range v.I64 {
			v.I64[i] = value(i)
		}
		columns, r.columns = append(columns, v), append(r.columns, newColumn(vec.BigInt))
	}
	for _, length := range lengths {
		v := vec.Vector{Type: vec.Varchar}
		for i := range vec.ChunkCapacity {
			v.Str = append(v.Str, strings.Repeat(string(rune('a'+i%26)), length))
		}
		columns, r.columns = append(columns, v), append(r.columns, newColumn(vec.Varchar))
	}
	r.Source = pipeline.SourceFunc(func(q *pipeline.Query, sink pipeline.Sink) error {
		return q.Scan(sink, (n+q.ChunkRows-1)/q.ChunkRows, func(_ *pipeline.Worker, out pipeline.Consumer) (pipeline.Reader, error) {
			chunk := &vec.Chunk{Cols: slices.Clone(columns)}
			return func(morsel int) error {
				from := morsel * q.ChunkRows
				chunk.Len = min(q.ChunkRows, n-from)
				for c := range ints {
					chunk.Cols[c].I64 = columns[c].I64[from : from+chunk.Len]
				}
				return out.Push(chunk)
			}, nil
		})
	})
	return r
}

// join equates r's columns from firstKey on with the first keys of build, and keeps all the other columns.
func (r relation) join(kind Kind, build relation, firstKey, keys int) relation {
	j := &HashJoin{Kind: kind, Left: r.Source, Right: build.Source, LeftColumns: r.columns, RightColumns: build.columns}
	j.Output = slices.Concat(r.columns, build.columns[keys:])
	for i := range keys {
		j.Keys = append(j.Keys, Key{Left: r.columns[firstKey+i].Ref(), Right: build.columns[i].Ref()})
	}
	return relation{j, j.Output}
}

// stopwatch is a sink that notes when the first rows arrive, and how much memory is in use then.
type stopwatch struct {
	q       *pipeline.Query
	started atomic.Pointer[time.Time]
	used    int64
}

func (*stopwatch) Start(*pipeline.Pass) error { return nil }

func (s *stopwatch) Open(*pipeline.Worker) (pipeline.Consumer, error) {
	if now := time.Now(); s.started.CompareAndSwap(nil, &now) {
		s.used = s.q.Memory.Used()
	}
	return pipeline.PushFunc(func(*vec.Chunk) error { return nil }), nil
}

// timing is the best of a benchmark's runs, in milliseconds, and the bytes of the tables.
type timing struct{ total, probing, tables float64 }

func (best *timing) run(b *testing.B, q *pipeline.Query, r relation) {
	b.Helper()
	watch, start := &stopwatch{q: q}, time.Now()
	if err := r.Run(q, watch); err != nil {
		b.Fatal(err)
	}
	if best.total == 0 {
		best.total, best.probing = math.Inf(1), math.Inf(1)
	}
	best.total = min(best.total, 1e3*time.Since(start).Seconds())
	best.probing, best.tables = min(best.probing, 1e3*time.Since(*watch.started.Load()).Seconds()), float64(watch.used)
}

func uniform(n int, stride int64) func(int) int64 {
	r := rand.New(rand.NewPCG(uint64(benchColumns.Add(1)), 6))
	return func(int) int64 { return int64(r.IntN(n)) * stride }
}

// BenchmarkCompaction is the synthetic experiment of "Data Chunk Compaction in Vectorized Execution"
// at a twentieth of its size, on one thread. In each join one row in factor has factor pairs.
func BenchmarkCompaction(b *testing.B) {
	const probeRows, buildRows = 1_000_000, 100_000
	for _, joins := range []int{2, 3, 4} {
		for _, factor := range []int{2, 8, 32} {
			for _, rowBytes := range []int{32, 100, 1000} {
				b.Run(fmt.Sprintf("joins=%d/factor=%d/bytes=%d", joins, factor, rowBytes), func(b *testing.B) {
					r := generated(probeRows, slices.Repeat([]func(int) int64{uniform(buildRows, 1)}, joins), rowBytes-8*joins)
					for i := range joins {
						if i > 0 {
							r.Source = Compacted(r.Source)
						}
						r = r.join(Inner, generated(buildRows, []func(int) int64{func(i int) int64 { return int64(i / factor * factor) }}, 8), i, 1)
					}
					comparePolicies(b, r)
				})
			}
		}
	}
}

// comparePolicies takes the policies in turn, so that a change in the machine's speed meets them all.
func comparePolicies(b *testing.B, r relation) {
	const leastRuns, hopeless = 3, 1.5 // a policy this many times slower than smart gets no more
	q := newQuery(b, buffermgr.Config{}, pipeline.Settings{Threads: 1, ChunkRows: vec.ChunkCapacity, Kernels: vec.BestKernels()})
	times := make([]timing, len(policyNames))
	for round := 0; b.Loop(); round++ {
		for _, policy := range rand.Perm(len(times)) {
			if q.Compaction = pipeline.Compaction(policy); round < leastRuns || times[policy].probing <= hopeless*times[pipeline.CompactSmart].probing {
				times[policy].run(b, q, r)
			}
		}
	}
	for policy, name := range policyNames {
		b.ReportMetric(times[policy].probing, name+"-ms")
	}
}

// BenchmarkCompression compares tables with and without prefix suppression: on the probe experiment of
// "Efficient Query Processing with Optimistically Compressed Hash Tables", and on rows like TPC-H's and LDBC's.
func BenchmarkCompression(b *testing.B) {
	type column = func(int) int64
	digit := func(base, place int) column {
		return func(i int) int64 { return int64(i / int(math.Pow(float64(base), float64(place))) % base) }
	}
	ldbc := func(n int) column {
		return func(i int) int64 { return int64(vec.HashInt64(int64(i%n))%32)<<40 + int64(i%n) }
	}
	small := slices.Repeat([]column{uniform(11, 1)}, 4)
	for _, c := range []struct {
		name          string
		rows          int
		keys, payload []column
	}{
		{"2-keys/10K", 10_000, []column{digit(100, 0), digit(100, 1)}, small},
		{"2-keys/4M", 4_000_000, []column{digit(2000, 0), digit(2000, 1)}, small},
		{"2-sparse-keys/4M", 4_000_000, []column{rowNumber, digit(2000, 0)}, small},
		{"4-keys/4M", 4_000_000, []column{digit(45, 0), digit(45, 1), digit(45, 2), digit(45, 3)}, small},
		{"partsupp", 800_000, []column{func(i int) int64 { return int64(i / 4) }, func(i int) int64 { return int64(i/4+i%4*2500) % 10_000 }},
			[]column{uniform(10_000, 1), uniform(100_000, 1)}},
		{"orders", 1_500_000, []column{func(i int) int64 { return int64(i/8*32 + i%8) }}, []column{uniform(150_000, 1), uniform(2400, 1), uniform(55_000_000, 1)}},
		{"ldbc-messages", 3_000_000, []column{ldbc(3_000_000)}, []column{ldbc(11_000), uniform(2000, 1), uniform(111, 1)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var probeKeys []column
			for _, key := range c.keys {
				probeKeys = append(probeKeys, func(i int) int64 { return key(int(vec.HashInt64(int64(i)) % uint64(c.rows))) })
			}
			r := generated(4_000_000, probeKeys).join(Inner, generated(c.rows, slices.Concat(c.keys, c.payload)), 0, len(c.keys))
			q, times := newQuery(b, buffermgr.Config{}, pipeline.DefaultSettings()), map[pipeline.Choice]*timing{pipeline.Auto: {}, pipeline.Never: {}}
			for b.Loop() {
				for choice, t := range times {
					q.HashCompression = choice
					t.run(b, q, r)
				}
			}
			for choice, name := range map[pipeline.Choice]string{pipeline.Auto: "auto", pipeline.Never: "off"} {
				b.ReportMetric(times[choice].probing, name+"-ms")
				b.ReportMetric(times[choice].tables/(1<<20), name+"-MiB")
			}
		})
	}
}

// wide is a table of the external join paper's shape: a sparse key and three strings.
func wide(rows int, key func(int) int64) relation {
	return generated(rows, []func(int) int64{key}, 1, 15, 27)
}

const keyStride = 7919

func uniqueKey(i int) int64 { return int64(i) * keyStride }

// BenchmarkMemoryLimit runs one join in halvings of the memory that it needs to spill nothing.
func BenchmarkMemoryLimit(b *testing.B) {
	const buildRows = 4_000_000
	r := wide(2*buildRows, uniform(buildRows, keyStride)).join(Inner, wide(buildRows, uniqueKey), 0, 1)
	const needed = 440 << 20
	for _, part := range []int64{1, 2, 4, 8} {
		b.Run(fmt.Sprintf("1/%d", part), func(b *testing.B) {
			q, t := newQuery(b, buffermgr.Config{Limit: needed / part}, pipeline.DefaultSettings()), timing{}
			for b.Loop() {
				t.run(b, q, r)
			}
			b.ReportMetric(t.total, "ms")
			b.ReportMetric(float64(q.Memory.Spilled()>>20)/float64(b.N), "spilled-MiB")
		})
	}
}

// BenchmarkMemoryPolicies is the nine pipelines of "Saving Private Hash Join" at 1/400 of
// their size: left joins whose tables together need twice the memory that there is.
func BenchmarkMemoryPolicies(b *testing.B) {
	const unit, probeRows = 25_000, 1_250_000
	each := func(share func(d buffermgr.Demand, all []buffermgr.Demand, budget int64) int64) buffermgr.Policy {
		return func(demands []buffermgr.Demand, budget int64) (shares []int64) {
			for _, d := range demands {
				shares = append(shares, min(d.Size, share(d, demands, budget)))
			}
			return shares
		}
	}
	policies := map[string]buffermgr.Policy{
		"weighted": buffermgr.DivideByCost,
		"unweighted": func(demands []buffermgr.Demand, budget int64) []int64 {
			for i := range demands {
				demands[i].Weight = 1
			}
			return buffermgr.DivideByCost(demands, budget)
		},
		"equal": each(func(_ buffermgr.Demand, all []buffermgr.Demand, budget int64) int64 { return budget / int64(len(all)) }),
		"proportional": each(func(d buffermgr.Demand, all []buffermgr.Demand, budget int64) int64 {
			var total int64
			for _, other := range all {
				total += other.Size
			}
			return d.Size * budget / total
		}),
	}
	for _, sizes := range [][]float64{{40}, {20, 20}, {10, 10, 10, 10}, {30, 10}, {30, 5, 5}, {30, 5, 2.5, 2.5}, {20, 10, 10}, {20, 10, 5, 5}, {20, 5, 5, 5, 5}} {
		b.Run("s"+strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", ","), func(b *testing.B) {
			r := wide(probeRows, uniform(20*unit, keyStride))
			for _, size := range sizes {
				r = r.join(Left, wide(int(size*unit), uniqueKey), 0, 1)
			}
			for name, policy := range policies {
				q, t := newQuery(b, buffermgr.Config{Limit: 52 << 20, PageSize: 16 << 10}, pipeline.DefaultSettings()), timing{}
				q.Pool.SetPolicy(policy)
				for range b.N {
					t.run(b, q, r)
				}
				b.ReportMetric(t.total, name+"-ms")
				b.ReportMetric(float64(q.Memory.Spilled()>>20)/float64(b.N), name+"-MiB")
			}
		})
	}
}
