package factorize

import (
	"slices"
	"sync/atomic"

	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/sketch"
	"github.com/trigon/trigon/vec"
)

// chooseByKeys returns errShortChains if the sides' keys alone show that none is worth folding.
// Finding that out after spooling wide rows would have the hash join spool them a second time.
func (r *run) chooseByKeys() error {
	q := r.query
	if q.Factorize != pipeline.Auto || slices.ContainsFunc(r.sides, func(s *side) bool {
		return s.KeysAlone == nil || slices.ContainsFunc(s.Calls, skipsRows)
	}) {
		return nil
	}
	longest := 0.0
	for _, s := range r.sides {
		length, err := s.chainLength(q)
		if longest = max(longest, length); err != nil || longest >= minChainLength {
			return err
		}
	}
	q.Note("choice: expand, since the chain length %.3g is under %g", longest, minChainLength)
	return errShortChains
}

func (s *side) chainLength(q *pipeline.Query) (float64, error) {
	if s.Table != nil && len(s.Fields) == 1 {
		return s.Rows / max(1, s.Table.Stats(s.Fields[0]).Distinct), nil
	}
	var rows atomic.Int64
	sketches := make([]sketch.Sample, q.Threads)
	err := sketchKeys(positions(s.Keys, s.Keys), sketches).Over(s.KeysAlone).Run(q, pipeline.SinkFunc(func(*pipeline.Worker) (pipeline.Consumer, error) {
		return pipeline.PushFunc(func(chunk *vec.Chunk) error {
			rows.Add(int64(chunk.Len))
			return nil
		}), nil
	}))
	return float64(rows.Load()) / sketch.Distinct(sketches, float64(rows.Load())), err
}
