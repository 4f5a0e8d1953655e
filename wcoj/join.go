// Package wcoj joins cyclic patterns a variable at a time, by intersecting chains, so that
// its work is bounded by the largest result that inputs of these sizes could have.
//
// A run has four stages:
//
//  1. Inputs are materialized and sketched, and the sketches choose between intersecting
//     and binary joins (input.go, choose.go, binary.go).
//  2. Keys become dense codes, which are chain numbers of a joins.Directory, and each input is
//     counted by code (domain.go, relation.go). What does not fit is split first (partition.go).
//  3. The exact counts choose a variable order (order.go), which is compiled to a tree of
//     levels (plan.go). Only the chain tables that it reads are filled (chains.go).
//  4. Workers search depth first (search.go, steps.go). A set that serves many probes is
//     marked in an array over its domain, and chains are scanned against the marks. A chain
//     much longer than the set is probed through a mini hash table instead (mini.go).
//
// Results are bags: parallel edges become one pair with a weight, and weights multiply.
//
// The package is part of the engine and is not offered as API.
package wcoj

import (
	"errors"
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/vec"
)

// MaxVariables is the most variables in a Join.
const MaxVariables = 32

// Join finds the values of its variables that satisfy every atom and comparison.
// The binary atoms connect all the variables. NULL equals nothing. It is a pipeline.Source.
type Join struct {
	Variables   [][]vec.Type // the columns of each
	Inputs      []Input
	Atoms       []Atom
	Comparisons []Comparison
	// Outputs are the variables whose columns are produced. A match may be split over rows, or
	// merged with others that agree on them.
	Outputs []int
	// Weighted adds a last column that says how many matches a row stands for. Otherwise rows repeat.
	Weighted bool
}

// Input is a relation that any number of atoms read, and whose chain tables they share.
type Input struct {
	// Source gives the columns of one or two variables, and then, if Weighted, a BIGINT above zero.
	Source   pipeline.Source
	Weighted bool
	// Table, if not nil, says that Source is these Fields of all its rows.
	Table  scan.Versioned
	Fields []int
}

// Atom says that the values of one or two different variables are a row of an input.
type Atom struct {
	Input     int
	Variables []int
	Distinct  bool // equal rows count once
}

// Comparison is a condition on two variables of one column each. Unless it
// is OpNe, it is OpLt, OpLe, OpGt or OpGe, and they have the Int64 layout.
type Comparison struct {
	Op          expr.Op
	Left, Right int
}

// from returns the variable that v is compared with, or -1, and the operation with v on its left.
func (c Comparison) from(v int) (int, expr.Op) {
	switch v {
	case c.Left:
		return c.Right, c.Op
	case c.Right:
		return c.Left, mirrored[c.Op]
	}
	return -1, c.Op
}

var mirrored = [...]expr.Op{expr.OpNe: expr.OpNe, expr.OpLt: expr.OpGt, expr.OpLe: expr.OpGe, expr.OpGt: expr.OpLt, expr.OpGe: expr.OpLe}

// problem is a join over materialized inputs: the whole of it, or one partition.
type problem struct {
	*Join
	atoms  []Atom
	inputs []*input
	splits []int // by variable: how often it has been halved
}

// Run implements pipeline.Source.
func (j *Join) Run(q *pipeline.Query, sink pipeline.Sink) error {
	account := q.Account("intersection")
	defer account.Close()
	p := &problem{Join: j, atoms: j.Atoms, splits: make([]int, len(j.Variables))}
	for i, in := range j.Inputs {
		atom := j.Atoms[slices.IndexFunc(j.Atoms, func(a Atom) bool { return a.Input == i })]
		materialized, err := materialize(q, account, in, j.columnsOf(atom))
		if err != nil {
			return err
		}
		if p.inputs = append(p.inputs, materialized); materialized.rows == 0 {
			return q.Scan(sink, 0, nil)
		}
	}
	order, err := weighBinary(q, p)
	if err != nil {
		return err
	}
	if !shouldIntersect(q, p, order) {
		source, err := order.source(p)
		if err != nil {
			return err
		}
		return source.Run(q, sink)
	}
	return p.solve(q, account, sink)
}

func (j *Join) columnsOf(atom Atom) (ends [][]vec.Type) {
	for _, v := range atom.Variables {
		ends = append(ends, j.Variables[v])
	}
	return ends
}

// solve intersects in memory if the tables fit, and otherwise one partition at a time.
func (p *problem) solve(q *pipeline.Query, parent *buffermgr.Account, sink pipeline.Sink) error {
	divisible := p.isDivisible()
	if divisible && !p.fits(q) {
		return p.divide(q, parent, sink)
	}
	r := &run{problem: p, query: q, account: parent.Sub("chain tables"), joinSizes: map[[2]access]float64{}}
	r.space = q.NewWorkspace(r.account)
	defer r.space.Close()
	err := r.prepare()
	if divisible && errors.Is(err, buffermgr.ErrOutOfMemory) {
		r.space.Close()
		return p.divide(q, parent, sink)
	}
	if err != nil {
		return err
	}
	return r.search(sink)
}
