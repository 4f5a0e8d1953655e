package wcoj

import (
	"fmt"
	"slices"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/spool"
	"github.com/trigon/trigon/joins"
	"github.com/trigon/trigon/vec"
)

// domain gives dense codes to the values of some variables. Variables that
// read the same end of an input share one, so that they can share its chain tables.
type domain struct {
	directory *joins.Directory
	// identity is equal for domains that give equal codes, or nil if no other query can.
	identity any
	values   []int64 // by code, for a variable that is compared by order
}

func (d *domain) size() int { return d.directory.Len() }

// side is one end of one input.
type side struct{ input, end int }

// domainOf returns, for each variable, the least variable that it shares a domain with.
func (p *problem) domainOf() []int {
	leader := make([]int, len(p.Variables))
	for v := range leader {
		leader[v] = v
	}
	unite := func(a, b int) {
		kept, dropped := min(leader[a], leader[b]), max(leader[a], leader[b])
		for v := range leader {
			if leader[v] == dropped {
				leader[v] = kept
			}
		}
	}
	for i, atom := range p.atoms {
		for _, earlier := range p.atoms[:i] {
			for end, v := range atom.Variables {
				if earlier.Input == atom.Input {
					unite(v, earlier.Variables[end])
				}
			}
		}
	}
	for _, c := range p.Comparisons {
		unite(c.Left, c.Right)
	}
	return leader
}

// sides returns the ends of inputs that variables for which among is true read.
func (p *problem) sides(among func(v int) bool) (sides []side) {
	for _, atom := range p.atoms {
		for end, v := range atom.Variables {
			if s := (side{atom.Input, end}); among(v) && !slices.Contains(sides, s) {
				sides = append(sides, s)
			}
		}
	}
	return sides
}

// denseBounds returns the range of the sides' keys, and whether it is worth addressing directly.
func (p *problem) denseBounds(sides []side) (vec.Domain, bool) {
	bounds, rows := vec.EmptyDomain(), 0
	for _, s := range sides {
		in := p.inputs[s.input]
		bounds, rows = bounds.Union(in.ends[s.end].bounds), rows+in.rows
	}
	return bounds, joins.IsDense(bounds, float64(rows))
}

func (r *run) buildDomains() error {
	leaders := r.domainOf()
	r.domains = make([]*domain, len(leaders))
	for v, leader := range leaders {
		if leader == v {
			d, err := r.buildDomain(r.Variables[v], r.sides(func(w int) bool { return leaders[w] == v }))
			if err != nil {
				return err
			}
			r.domains[v] = d
		}
		r.domains[v] = r.domains[leader]
	}
	return nil
}

// chainedKey is a list that can be compared with ==, for cache keys.
type chainedKey struct{ first, rest any }

func (r *run) buildDomain(types []vec.Type, sides []side) (*domain, error) {
	if bounds, dense := r.denseBounds(sides); dense {
		bounds.Nullable = false
		return &domain{directory: joins.DenseDirectory(types[0], bounds.Min, bounds.Max), identity: bounds}, nil
	}
	var key buffermgr.Key
	for _, s := range sides {
		in := r.inputs[s.input]
		if in.Table == nil {
			key.Owner = nil
			break
		}
		key.Owner = in.Table.CacheKey()
		key.Name = chainedKey{chainedKey{key.Owner, fmt.Sprint(in.Fields, in.ends[s.end].columns)}, key.Name}
	}
	directory, err := pipeline.Cached(r.space, "directory", key, func(account *buffermgr.Account) (*joins.Directory, error) {
		return r.buildDirectory(account, sides)
	})
	d := &domain{directory: directory}
	if key.Owner != nil {
		d.identity = directory
	}
	return d, err
}

// buildDirectory numbers the sides' keys. An input with both its ends among them is coded on the way.
func (r *run) buildDirectory(account *buffermgr.Account, sides []side) (_ *joins.Directory, err error) {
	scratch := r.account.Sub("keys")
	defer scratch.Close()
	var keys []joins.KeyInput
	for i, in := range r.inputs {
		ends := slices.DeleteFunc(slices.Clone(sides), func(s side) bool { return s.input != i })
		rows := in.spool
		if rows == nil && len(ends) > 0 {
			if rows, err = spool.Collect(r.query, scratch, in.Source, in.types, false); err != nil {
				return nil, err
			}
		}
		var codes [2][]uint32
		if len(ends) == 2 && !in.Weighted && !hasNulls(rows) {
			for end := range codes {
				if codes[end], _, err = buffermgr.MakeDirty[uint32](r.scratch, rows.Rows()); err != nil {
					return nil, err
				}
			}
			r.codings[i] = kept(r.query, list{codes: codes[0]}, codes[1])
		}
		for _, s := range ends {
			keys = append(keys, joins.KeyInput{Rows: rows, Columns: in.ends[s.end].columns, Distinct: in.countedKeys(s.end), Chains: codes[s.end]})
		}
	}
	return joins.BuildDirectory(r.query, account, keys...)
}

func hasNulls(rows *spool.Spool) bool {
	return slices.ContainsFunc(rows.Columns(), func(column int) bool { return rows.Bounds(column).Nullable })
}

// rankDomains lists the values of the domains whose variables are compared by order.
func (r *run) rankDomains() error {
	for _, c := range r.Comparisons {
		d := r.domains[c.Left]
		if c.Op == expr.OpNe || d.values != nil {
			continue
		}
		var err error
		if d.values, _, err = buffermgr.MakeDirty[int64](r.account, d.size()); err != nil {
			return err
		}
		var keys vec.Buffer
		codes := make([]uint32, 0, vec.ChunkCapacity)
		for from := 0; from < d.size(); from += vec.ChunkCapacity {
			codes = codes[:0]
			for code := uint32(from); code < uint32(min(from+vec.ChunkCapacity, d.size())); code++ {
				if r.occurs(d, code) {
					codes = append(codes, code)
				}
			}
			d.directory.Keys(0, codes, &keys)
			for i, code := range codes {
				d.values[code] = keys.I64[i]
			}
		}
	}
	return nil
}

// occurs reports whether a binary atom has a code of d. Other codes may have no key.
func (r *run) occurs(d *domain, code uint32) bool {
	for _, atom := range r.atoms {
		for end, v := range atom.Variables {
			if c := r.relations[atom.Input]; c != nil && r.domains[v] == d && c.starts[end][code] != c.starts[end][code+1] {
				return true
			}
		}
	}
	return false
}
