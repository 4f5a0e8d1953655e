package wcoj

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/sketch"
	"github.com/trigon/trigon/vec"
)

// input is an Input that can be read again, with what is known of it.
type input struct {
	Input
	types []vec.Type
	spool *spool.Spool // nil for a table, which is materialized and sketched already
	rows  int
	ends  []keyStats
}

// keyStats describes the key of one variable in an input.
type keyStats struct {
	columns  []int
	bounds   vec.Domain // of a lone integer column
	distinct float64
	selfJoin float64
	// unsketched says that selfJoin assumes no hubs. Tables sketch their integer columns only.
	unsketched bool
}

func materialize(q *pipeline.Query, account *buffermgr.Account, in Input, ends [][]vec.Type) (*input, error) {
	m := &input{Input: in}
	for _, types := range ends {
		key := keyStats{bounds: vec.FullDomain(true)}
		for _, t := range types {
			key.columns, m.types = append(key.columns, len(m.types)), append(m.types, t)
		}
		m.ends = append(m.ends, key)
	}
	if in.Weighted {
		m.types = append(m.types, vec.BigInt)
	}
	if in.Table != nil {
		if rows, exact := in.Table.Rows(); exact {
			m.rows = int(rows)
			m.readTableStats()
			return m, nil
		}
	}
	return m.collect(q, account, in.Source)
}

// countedKeys returns the distinct keys of an end if a sketch has seen them all, or else zero.
func (m *input) countedKeys(end int) float64 {
	if m.Table == nil || len(m.ends[end].columns) > 1 {
		return 0
	}
	return m.ends[end].distinct
}

func (m *input) readTableStats() {
	rows := float64(m.rows)
	for i := range m.ends {
		key := &m.ends[i]
		key.distinct = 1
		for _, column := range key.columns {
			stats := m.Table.Stats(m.Fields[column])
			if stats.Distinct == 0 {
				stats.Distinct = rows
			}
			key.distinct = max(1, min(rows, key.distinct*stats.Distinct))
			// No key repeats more than its columns do. Taking them as independent would hide its hubs.
			if key.selfJoin == 0 || stats.SelfJoin > 0 && stats.SelfJoin < key.selfJoin {
				key.selfJoin = stats.SelfJoin
			}
			if len(key.columns) == 1 && stats.Bounded && m.types[column].Layout() == vec.LayoutInt64 {
				key.bounds = vec.Domain{Min: stats.Min.I64, Max: stats.Max.I64}
			}
		}
		key.unsketched = key.selfJoin == 0
		key.selfJoin = max(key.selfJoin, rows*rows/key.distinct)
	}
}

func (m *input) isSketched() bool {
	return !slices.ContainsFunc(m.ends, func(key keyStats) bool { return key.unsketched })
}

// findHubs sketches the keys of a table that has not.
func (m *input) findHubs(q *pipeline.Query) error {
	samples := make([]sample, q.Threads)
	err := m.Source.Run(q, pipeline.SinkFunc(func(w *pipeline.Worker) (pipeline.Consumer, error) {
		return pipeline.PushFunc(func(chunk *vec.Chunk) error {
			samples[w.ID].add(q.Kernels, chunk, m.ends)
			return nil
		}), nil
	}))
	for i := range m.ends {
		_, selfJoin := estimateKey(samples, i, float64(m.rows))
		m.ends[i].selfJoin = max(m.ends[i].selfJoin, selfJoin)
	}
	return err
}

// collect returns an input like m that holds the rows of source, sketched on their way.
func (m *input) collect(q *pipeline.Query, account *buffermgr.Account, source pipeline.Source) (*input, error) {
	samples := make([]sample, q.Threads)
	sampled := pipeline.Operator(func(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Consumer, error) {
		return pipeline.Forward(next, func(chunk *vec.Chunk) error {
			samples[w.ID].add(q.Kernels, chunk, m.ends)
			return next.Push(chunk)
		}), nil
	})
	rows, err := spool.Collect(q, account, sampled.Over(source), m.types, false)
	if err != nil {
		return nil, err
	}
	c := &input{Input: Input{Source: rows.Source(), Weighted: m.Weighted}, types: m.types, spool: rows, rows: rows.Rows(), ends: slices.Clone(m.ends)}
	for i := range c.ends {
		key := &c.ends[i]
		if len(key.columns) == 1 && m.types[key.columns[0]].Layout() == vec.LayoutInt64 {
			key.bounds = rows.Bounds(key.columns[0])
		}
		key.distinct, key.selfJoin = estimateKey(samples, i, float64(c.rows))
	}
	return c, nil
}

// The sketches see every row of a small input and a random sixteenth of a large one,
// which keeps their cost near a hundredth of the join's.
const (
	sampleStride = 16
	smallInput   = 1024
)

// sampleRows is a random sixteenth of the numbers below twice a chunk's capacity. Evenly
// spaced rows would never hold two of the same short chain of a sorted input.
var sampleRows = sync.OnceValue(func() (rows []uint32) {
	random := rand.New(rand.NewPCG(1, 2))
	for row := range uint32(2 * vec.ChunkCapacity) {
		if random.IntN(sampleStride) == 0 {
			rows = append(rows, row)
		}
	}
	return rows
})

// sample is one worker's sketches of an input, by end.
type sample struct {
	rows, taken int
	head        [2][]uint64 // the hashes of all rows, while there are few
	distinct    [2]*sketch.HLL
	moments     [2]*sketch.AMS

	offset   uint32
	picked   []uint32
	hashes   []uint64
	keys     []*vec.Vector
	selector vec.Selector
}

func (s *sample) add(kernels vec.Kernels, chunk *vec.Chunk, ends []keyStats) {
	if s.rows += chunk.Len; s.rows <= smallInput {
		for i, key := range ends {
			s.head[i] = append(s.head[i], s.hash(kernels, chunk, key.columns)...)
		}
	}
	all := sampleRows()
	s.picked, s.offset = s.picked[:0], (s.offset+uint32(chunk.Len)+61)%vec.ChunkCapacity
	for at, _ := slices.BinarySearch(all, s.offset); at < len(all) && all[at]-s.offset < uint32(chunk.Len); at++ {
		s.picked = append(s.picked, all[at]-s.offset)
	}
	if len(s.picked) == 0 {
		return
	}
	s.taken += len(s.picked)
	picked := s.selector.Select(chunk, s.picked)
	for i, key := range ends {
		if s.distinct[i] == nil {
			s.distinct[i], s.moments[i] = sketch.NewHLL(), sketch.NewAMS()
		}
		hashes := s.hash(kernels, picked, key.columns)
		s.distinct[i].Add(hashes)
		s.moments[i].Add(hashes)
	}
}

func (s *sample) hash(kernels vec.Kernels, chunk *vec.Chunk, columns []int) []uint64 {
	s.hashes, s.keys = vec.Resize(s.hashes, chunk.Len), chunk.Vectors(s.keys, columns)
	kernels.Hash(s.hashes, s.keys...)
	return s.hashes
}

// estimateKey scales the workers' sketches of one end up to all rows.
func estimateKey(samples []sample, end int, rows float64) (distinct, selfJoin float64) {
	keys, moments, taken := sketch.NewHLL(), sketch.NewAMS(), 0.0
	for i := range samples {
		switch s := &samples[i]; {
		case rows <= smallInput:
			keys.Add(s.head[end])
			moments.Add(s.head[end])
			taken = rows
		case s.taken > 0:
			keys.Merge(s.distinct[end])
			moments.Merge(s.moments[end])
			taken += float64(s.taken)
		}
	}
	if taken == 0 {
		return max(rows, 1), rows
	}
	// A share p of the rows shows d(1-(1-p)^(rows/d)) of d keys that are equally common.
	share, seen := taken/rows, max(1, min(keys.Estimate(), taken))
	low, high := seen, rows
	for range 24 {
		if d := math.Sqrt(low * high); d*(1-math.Pow(1-share, rows/d)) < seen {
			low = d
		} else {
			high = d
		}
	}
	return low, max(rows+(moments.SelfJoin()-taken)/(share*share), rows*rows/low)
}
