package joins

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/vec"
)

func newQuery(tb testing.TB, config buffermgr.Config, settings pipeline.Settings) *pipeline.Query {
	tb.Helper()
	config.TempDir = tb.TempDir()
	pool := buffermgr.NewPool(config)
	q := pipeline.NewQuery(context.Background(), pool, settings)
	tb.Cleanup(func() {
		q.Close()
		pool.Close()
	})
	return q
}

// rowSource is a source of the given rows, a chunk to a morsel.
func rowSource(types []vec.Type, rows [][]vec.Value) pipeline.Source {
	return pipeline.SourceFunc(func(q *pipeline.Query, sink pipeline.Sink) error {
		return q.Scan(sink, (len(rows)+q.ChunkRows-1)/q.ChunkRows, func(_ *pipeline.Worker, out pipeline.Consumer) (pipeline.Reader, error) {
			return func(morsel int) error {
				return out.Push(chunkOf(types, rows[morsel*q.ChunkRows:min(len(rows), (morsel+1)*q.ChunkRows)]))
			}, nil
		})
	})
}

// chunkOf holds every other column backwards, behind a selection.
func chunkOf(types []vec.Type, rows [][]vec.Value) *vec.Chunk {
	chunk := &vec.Chunk{Len: len(rows)}
	for c, t := range types {
		b := vec.NewBuffer(t)
		var sel []uint32
		for i := range rows {
			if (c+len(rows))%2 == 1 {
				i = len(rows) - 1 - i
				sel = append(sel, uint32(i))
			}
			b.AppendValue(rows[i][c])
		}
		b.Sel = sel
		chunk.Cols = append(chunk.Cols, b.Vector)
	}
	return chunk
}

// intSource is a source of n rows of BIGINT columns, each a function of the row's number.
func intSource(n int, columns ...func(i int) int64) pipeline.Source {
	const morselRows = 16 * vec.ChunkCapacity
	return pipeline.SourceFunc(func(q *pipeline.Query, sink pipeline.Sink) error {
		return q.Scan(sink, (n+morselRows-1)/morselRows, func(_ *pipeline.Worker, out pipeline.Consumer) (pipeline.Reader, error) {
			buffers, chunk := make([]vec.Buffer, len(columns)), &vec.Chunk{Cols: make([]vec.Vector, len(columns))}
			return func(morsel int) error {
				for at, end := morsel*morselRows, min(n, (morsel+1)*morselRows); at < end; at += chunk.Len {
					chunk.Len = min(q.ChunkRows, end-at)
					for c, value := range columns {
						buffers[c].Reset(vec.BigInt, chunk.Len)
						for i := range chunk.Len {
							buffers[c].I64[i] = value(at + i)
						}
						chunk.Cols[c] = buffers[c].Vector
					}
					if err := out.Push(chunk); err != nil {
						return err
					}
				}
				return nil
			}, nil
		})
	})
}

func mustSpool(tb testing.TB, q *pipeline.Query, source pipeline.Source, types ...vec.Type) *spool.Spool {
	tb.Helper()
	s, err := spool.Collect(q, q.Memory, source, types, true)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// keyShape makes the i-th distinct value of a kind of key column.
type keyShape struct {
	typ   vec.Type
	value func(i int) vec.Value
}

func integerShape(value func(i int) int64) keyShape {
	return keyShape{vec.BigInt, func(i int) vec.Value { return vec.BigIntOf(value(i)) }}
}

var (
	denseKeys     = integerShape(func(i int) int64 { return int64(i - 5) })
	gappedKeys    = integerShape(func(i int) int64 { return int64(i*131 - 100) })
	sparseKeys    = integerShape(func(i int) int64 { return int64(vec.HashInt64(int64(i))) })
	compositeKeys = integerShape(func(i int) int64 { return int64(i%5)<<40 + int64(i/5) + int64(i/200)<<20 })
	counterKeys   = integerShape(func(i int) int64 { return int64(i*7%32)<<40 + int64(i*3) })
	// The counters of these tell only the first 300 apart.
	wrappedKeys = integerShape(func(i int) int64 { return int64(i%7+1)<<36 + int64(i%300) })
	extremeKeys = integerShape(func(i int) int64 { return [2]int64{math.MinInt64 + int64(i/2), math.MaxInt64 - int64(i/2)}[i%2] })
	stringKeys  = keyShape{vec.Varchar, func(i int) vec.Value {
		return vec.VarcharOf(strings.Repeat(string(rune('a'+i/40)), i%40+min(i/40, 1)))
	}}
	floatKeys = keyShape{vec.Double, func(i int) vec.Value {
		if i == 1 {
			return vec.DoubleOf(math.NaN())
		}
		return vec.DoubleOf(float64(i) / 3)
	}}
	hugeKeys = keyShape{vec.HugeInt, func(i int) vec.Value {
		return vec.Value{Type: vec.HugeInt, I128: vec.Int128{Lo: uint64(i / 3), Hi: int64(i%3 - 1)}}
	}}
	keyShapes = []keyShape{denseKeys, gappedKeys, compositeKeys, counterKeys, wrappedKeys, sparseKeys, extremeKeys, stringKeys, floatKeys, hugeKeys}
)

// randomRows draws each column from its first distinct values, one in nullEvery NULL if that is not zero.
func randomRows(r *rand.Rand, shapes []keyShape, n, distinct, nullEvery int) (types []vec.Type, rows [][]vec.Value) {
	for _, shape := range shapes {
		types = append(types, shape.typ)
	}
	for range n {
		row := make([]vec.Value, len(shapes))
		for c, shape := range shapes {
			if row[c] = shape.value(r.IntN(distinct)); nullEvery > 0 && r.IntN(nullEvery) == 0 {
				row[c] = vec.NullOf(shape.typ)
			}
		}
		rows = append(rows, row)
	}
	return types, rows
}
