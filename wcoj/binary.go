package wcoj

import (
	"maps"
	"math"
	"slices"

	"github.com/trigon/trigon/internal/aggregate"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/vec"
)

// binaryOrder is a left-deep plan of hash joins over a problem's atoms.
type binaryOrder struct {
	atoms []int
	rows  []float64 // the estimated result after each
	cost  float64
}

// keySpread is how a variable's values are spread over the rows of a partial result.
type keySpread struct{ distinct, skew float64 }

func (in *input) spread(end int) keySpread {
	key, rows := in.ends[end], float64(in.rows)
	return keySpread{key.distinct, key.selfJoin * key.distinct / (rows * rows)}
}

const (
	costBuild = 3 // how much dearer it is to build a row than to probe with one
	// costDoubt compounds for each join past the second. Its input is estimated from estimates, correlated keys
	// make those too low, and unlike an intersection a binary plan has no bound on what it can then cost.
	costDoubt  = 1.5
	costMiss   = 3   // how much more a row costs when it misses the cache
	cachedRows = 3e6 // of a table in which half the rows do
)

// orderBinary returns the cheapest of the greedy orders from each atom.
func orderBinary(p *problem) *binaryOrder {
	var best *binaryOrder
	for first := range p.atoms {
		o, known := &binaryOrder{}, map[int]keySpread{}
		for next, rows := first, float64(p.inputs[p.atoms[first].Input].rows); next >= 0; next, rows = o.cheapest(p, known) {
			o.add(p, known, next, rows)
		}
		if p.Weighted { // an intersection counts the matches that binary joins list
			o.cost += o.rows[len(o.rows)-1]
		}
		if best == nil || o.cost < best.cost {
			best = o
		}
	}
	return best
}

func (o *binaryOrder) add(p *problem, known map[int]keySpread, next int, rows float64) {
	atom := p.atoms[next]
	in := p.inputs[atom.Input]
	if n := len(o.rows); n > 0 {
		built, probing := min(o.rows[n-1], float64(in.rows)), max(o.rows[n-1], float64(in.rows))
		o.cost += math.Pow(costDoubt, float64(max(0, n-2))) * (costBuild*built + probing) * (1 + costMiss*built*built/(built*built+cachedRows*cachedRows))
	}
	o.atoms, o.rows = append(o.atoms, next), append(o.rows, rows)
	for end, v := range atom.Variables {
		s := in.spread(end)
		if before, ok := known[v]; ok {
			s = keySpread{min(s.distinct, before.distinct), max(s.skew, before.skew)}
		}
		known[v] = s
	}
}

// cheapest returns the connected atom that gives the fewest rows, or -1 when none is left.
func (o *binaryOrder) cheapest(p *problem, known map[int]keySpread) (best int, least float64) {
	best = -1
	for i, atom := range p.atoms {
		in, connected := p.inputs[atom.Input], false
		rows := o.rows[len(o.rows)-1] * float64(in.rows)
		for end, v := range atom.Variables {
			if before, ok := known[v]; ok {
				// It takes a hub on each side to make many pairs.
				s := in.spread(end)
				rows, connected = rows*min(1, min(s.skew, before.skew)/max(s.distinct, before.distinct)), true
			}
		}
		if connected && !slices.Contains(o.atoms, i) && (best < 0 || rows < least) {
			best, least = i, rows
		}
	}
	return best, least
}

// partial is the result of joining some atoms.
type partial struct {
	source    pipeline.Source
	columns   []expr.Column
	variables map[int][]expr.Column
	weights   []expr.Column
	whole     Input // if source is all the rows of a table
}

// binaryBuilder names the columns of a binary plan.
type binaryBuilder struct {
	*problem
	last     expr.ColumnID
	compared []Comparison
}

func (b *binaryBuilder) atom(atom Atom) *partial {
	in := b.inputs[atom.Input]
	part := &partial{source: in.Source, variables: map[int][]expr.Column{}}
	for _, t := range in.types {
		b.last++
		part.columns = append(part.columns, expr.Column{ID: b.last, Name: "key", Type: t})
	}
	var keys []*expr.Expr
	for end, v := range atom.Variables {
		for _, column := range in.ends[end].columns {
			part.variables[v], keys = append(part.variables[v], part.columns[column]), append(keys, part.columns[column].Ref())
		}
	}
	if atom.Distinct {
		part.source, part.columns = &aggregate.Group{Input: part.source, Columns: part.columns, Groups: keys}, part.columns[:len(keys)]
	} else {
		part.whole = in.Input
	}
	part.weights = part.columns[len(keys):]
	return part
}

// join adds next to the result so far, and keeps only the variables that are needed later.
func (b *binaryBuilder) join(done, next *partial, buildsNext bool, needed variableSet) *partial {
	probe, build := done, next
	if !buildsNext {
		probe, build = next, done
	}
	j := &joins.HashJoin{Left: probe.source, Right: build.source, LeftColumns: probe.columns, RightColumns: build.columns}
	j.Whole, j.WholeFields = build.whole.Table, build.whole.Fields
	out := &partial{source: j, variables: maps.Clone(build.variables), weights: slices.Concat(probe.weights, build.weights)}
	maps.Copy(out.variables, probe.variables)
	for _, c := range b.Comparisons {
		left, right := out.variables[c.Left], out.variables[c.Right]
		if left != nil && right != nil && !slices.Contains(b.compared, c) {
			b.compared = append(b.compared, c)
			j.Residual = append(j.Residual, expr.Predicate(c.Op, left[0].Ref(), right[0].Ref()))
		}
	}
	for v := range b.Variables {
		if probe.variables[v] != nil {
			for i, column := range build.variables[v] {
				j.Keys = append(j.Keys, joins.Key{Left: probe.variables[v][i].Ref(), Right: column.Ref()})
			}
		}
		if needed.has(v) {
			j.Output = append(j.Output, out.variables[v]...)
		} else {
			delete(out.variables, v)
		}
	}
	j.Output = append(j.Output, out.weights...)
	out.columns = j.Output
	return out
}

// neededAfter returns the variables that the outputs, the comparisons or the atoms after the first n read.
func (o *binaryOrder) neededAfter(p *problem, n int) (needed variableSet) {
	for _, v := range p.Outputs {
		needed = needed.with(v)
	}
	for _, i := range o.atoms[n:] {
		for _, v := range p.atoms[i].Variables {
			needed = needed.with(v)
		}
		for _, c := range p.Comparisons {
			needed = needed.with(c.Left).with(c.Right)
		}
	}
	return needed
}

// source returns the plan, which gives the columns that the intersection would.
func (o *binaryOrder) source(p *problem) (pipeline.Source, error) {
	b := &binaryBuilder{problem: p}
	done := b.atom(p.atoms[o.atoms[0]])
	for n := 1; n < len(o.atoms); n++ {
		atom := p.atoms[o.atoms[n]]
		done = b.join(done, b.atom(atom), float64(p.inputs[atom.Input].rows) <= o.rows[n-1], o.neededAfter(p, n+1))
	}
	var outputs []*expr.Expr
	for _, v := range p.Outputs {
		for _, column := range done.variables[v] {
			outputs = append(outputs, column.Ref())
		}
	}
	if !p.Weighted && len(done.weights) == 0 {
		return expr.Project(done.columns, outputs).Over(done.source), nil
	}
	weight := expr.Const(vec.BigIntOf(1))
	for _, factor := range done.weights {
		var err error
		if weight, err = expr.Call("*", weight, factor.Ref()); err != nil {
			return nil, err
		}
	}
	source := expr.Project(done.columns, append(outputs, weight)).Over(done.source)
	if !p.Weighted {
		source = pipeline.Operator(repeatByLastColumn).Over(source)
	}
	return source, nil
}

func repeatByLastColumn(w *pipeline.Worker, next pipeline.Consumer) (pipeline.Consumer, error) {
	r := &repeater{worker: w, next: next}
	var weights vec.Buffer
	return pipeline.Forward(next, func(chunk *vec.Chunk) error {
		last := len(chunk.Cols) - 1
		return r.push(&vec.Chunk{Len: chunk.Len, Cols: chunk.Cols[:last]}, weights.Flat(&chunk.Cols[last], chunk.Len).I64[:chunk.Len])
	}), nil
}
