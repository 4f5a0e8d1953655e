package joins

import (
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/scan"
)

// ErrTooManyMatches is the error of a join that counts its matches and passes 63 bits.
var ErrTooManyMatches = fault.Data.Errorf("overflow: the number of matches does not fit in 64 bits")

// Kind says which rows a join gives. The values are those of relational.JoinKind.
type Kind uint8

// The kinds of join.
const (
	Inner Kind = iota
	Left
	Right
	Full
	Semi      // left rows that have a pair
	Anti      // left rows that have none
	RightSemi // right rows that have a pair
	RightAnti // right rows that have none
	Single    // a Left join in which a second pair is an error
	Mark      // every left row, and a BOOLEAN
)

// HashJoin pairs the rows whose keys are equal and for which every residual condition is true.
// The right side is built and the left side probes. With no keys it is a nested-loop join.
// It is a pipeline.Source.
type HashJoin struct {
	Kind                      Kind
	Left, Right               pipeline.Source
	LeftColumns, RightColumns []expr.Column
	Keys                      []Key
	Residual                  []*expr.Expr
	// Mark is a Mark join's result: the three-valued OR of Test over the row's pairs. A nil Test
	// is true. With no keys or residual, a Test that equates the two sides (IN) is hashed.
	Mark expr.Column
	Test *expr.Expr
	// Output is any of the columns that the kind gives, in any order.
	Output []expr.Column
	// KeyFilters are for kinds that drop the left rows without a pair.
	KeyFilters []KeyFilter
	// Whole, if not nil, is the table version that Right is all the rows of, and WholeFields its
	// field for each of RightColumns. The hash table is then shared with other joins and queries.
	Whole       scan.Versioned
	WholeFields []int
}

// Key is an equality between an expression of the left side and one of the right, of one type.
type Key struct {
	Left, Right *expr.Expr
	NullSafe    bool // NULL equals NULL
}

// KeyFilter publishes the build side's values of a key that is not NULL-safe.
type KeyFilter struct {
	Key    int // in HashJoin.Keys
	Filter *scan.KeyFilter
}

// keepsLeft reports whether left rows without a pair have an effect on the result.
func (k Kind) keepsLeft() bool {
	return k == Left || k == Full || k == Anti || k == Single || k == Mark
}

// keepsRight reports whether right rows without a pair are in the result.
func (k Kind) keepsRight() bool { return k == Right || k == Full || k == RightAnti }

// tracksLeft reports whether the join must know which left rows have a pair.
func (k Kind) tracksLeft() bool { return k.keepsLeft() || k == Semi }

// tracksRight reports whether the join must know which right rows have a pair.
func (k Kind) tracksRight() bool { return k.keepsRight() || k == RightSemi }

// listsPairs reports whether the pairs themselves are in the result.
func (k Kind) listsPairs() bool { return k <= Full || k == Single }
