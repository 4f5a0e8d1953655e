package wcoj

import (
	"fmt"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/pipeline"
)

// features is what the sketches say about the first join of the best binary plan, after Table 1 of
// "Adaptive Factorization Using Linear-Chained Hash Tables" (CIDR 2025), and about the plan as a whole.
type features struct {
	// Of the two atoms that would be joined first, the larger first, keyed by the variable that they share.
	rows, chains, chainLength, skew [2]float64
	sizeRatio                       float64
	joinSize, explosion             float64
	relations                       int // distinct inputs
	// work is the binary plan's cost over that of making the chain tables.
	work float64
}

func computeFeatures(p *problem, order *binaryOrder) features {
	f := features{relations: len(p.inputs), joinSize: order.rows[1]}
	pair := [2]Atom{p.atoms[order.atoms[0]], p.atoms[order.atoms[1]]}
	if p.inputs[pair[0].Input].rows < p.inputs[pair[1].Input].rows {
		pair[0], pair[1] = pair[1], pair[0]
	}
	for i, atom := range pair {
		in := p.inputs[atom.Input]
		key := in.ends[slices.IndexFunc(atom.Variables, func(v int) bool { return slices.Contains(pair[1-i].Variables, v) })]
		f.rows[i], f.chains[i] = float64(in.rows), key.distinct
		f.chainLength[i], f.skew[i] = f.rows[i]/key.distinct, key.selfJoin/f.rows[i]
	}
	f.sizeRatio = f.rows[1] / f.rows[0]
	f.explosion = f.joinSize / mean(f.rows)
	f.work = p.work(order)
	return f
}

func (p *problem) work(order *binaryOrder) float64 { return order.cost / p.chainingCost() }

// chainingCost estimates, in rows, what an intersection costs however few pairs it meets.
func (p *problem) chainingCost() (cost float64) {
	const perHashedKey, perValue, perAtomRow = 0.6, 0.5, 0.1
	for i, in := range p.inputs {
		cost += float64(in.rows)
		for end := range in.ends {
			if _, dense := p.denseBounds([]side{{i, end}}); !dense {
				cost += perHashedKey * float64(in.rows)
			}
		}
	}
	values := make([]float64, len(p.Variables))
	for _, atom := range p.atoms {
		in := p.inputs[atom.Input]
		cost += perAtomRow * float64(in.rows)
		for end, v := range atom.Variables {
			values[v] = max(values[v], in.ends[end].distinct)
		}
	}
	for _, n := range values {
		cost += perValue * n
	}
	return cost
}

func mean(pair [2]float64) float64 { return (pair[0] + pair[1]) / 2 }

// minWork is somewhat below the fit of the benchmark in conformance/choice, since
// a wrong binary join can cost far more than a wrong intersection.
const minWork = 6.0

// weighBinary returns the best binary plan. Hubs only make it dearer, so they are looked for only if it would be chosen.
func weighBinary(q *pipeline.Query, p *problem) (*binaryOrder, error) {
	order := orderBinary(p)
	unsketched := slices.DeleteFunc(slices.Clone(p.inputs), (*input).isSketched)
	if len(unsketched) == 0 || q.Intersect == pipeline.Always || p.work(order) > minWork {
		return order, nil
	}
	for _, in := range unsketched {
		if err := in.findHubs(q); err != nil {
			return nil, err
		}
	}
	return orderBinary(p), nil
}

// shouldIntersect chooses once the inputs are materialized, and before any table is filled.
func shouldIntersect(q *pipeline.Query, p *problem, order *binaryOrder) bool {
	f := computeFeatures(p, order)
	if q.Profiling() {
		for line := range strings.SplitSeq(f.String(), "\n") {
			q.Note("%s", line)
		}
	}
	switch {
	case q.Intersect == pipeline.Always:
		q.Note("choice: intersect, since join_strategy is 'wcoj'")
	case f.work > minWork:
		q.Note("choice: intersect, since binary work %.3g is over %g", f.work, minWork)
	default:
		q.Note("choice: binary joins, since binary work %.3g is not over %g", f.work, minWork)
		return false
	}
	return true
}

func (f features) String() string {
	return fmt.Sprintf("features: rows %.0f (mean %.0f), chains %.0f, chain length %.3g (mean %.3g), skew %.3g\n"+
		"features: size ratio %.3g, join size %.3g, explosion %.3g, relations %d, binary work %.3g",
		f.rows, mean(f.rows), f.chains, f.chainLength, mean(f.chainLength), f.skew, f.sizeRatio, f.joinSize, f.explosion, f.relations, f.work)
}
