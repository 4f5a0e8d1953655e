package pipeline

import (
	"runtime"

	"github.com/trigon/trigon/vec"
)

// Settings steer how a query runs. None changes its answer.
type Settings struct {
	Threads         int
	ChunkRows       int // at most vec.ChunkCapacity; tests lower it
	Kernels         vec.Kernels
	Intersect       Choice // join_strategy: Always is 'wcoj' and Never is 'binary'
	Factorize       Choice
	HashCompression Choice // tests use Always, to compress tables that fit in cache
	Compaction      Compaction
	ValidatePlans   bool // tests check the plan after each rule of the optimizer
}

// Choice says whether a method is used.
type Choice uint8

// The choices.
const (
	Auto Choice = iota
	Always
	Never
)

// Compaction is the policy for refilling small chunks.
type Compaction uint8

// The policies.
const (
	CompactSmart Compaction = iota // logical and learning together
	CompactLogical
	CompactLearning
	CompactBinary
	CompactFull
	CompactNone
)

// DefaultSettings uses every core and the best kernels.
func DefaultSettings() Settings {
	return Settings{Threads: runtime.GOMAXPROCS(0), ChunkRows: vec.ChunkCapacity, Kernels: vec.BestKernels()}
}
