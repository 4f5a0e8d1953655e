package optimize

import (
	"slices"

	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/paths"
	"github.com/trigon/trigon/relational"
)

// reach asks for one path between two ends where nothing reads the paths or counts them,
// which turns an enumeration into a test of reachability.
func (o *optimizer) reach(root relational.Node) relational.Node { return reachBeneath(root, false) }

// reachBeneath rewrites n, whose repeated rows may be dropped if asSet.
func reachBeneath(n relational.Node, asSet bool) relational.Node {
	asSet = asSet && !slices.ContainsFunc(relational.Exprs(n), expr.Volatile)
	switch n := n.(type) {
	case *relational.PathSearch:
		if reachable := asReachability(n); asSet && reachable != nil {
			n = reachable
		}
		return mapInputs(withoutMode(n), func(input relational.Node) relational.Node { return reachBeneath(input, false) })
	case *relational.Aggregate:
		asSet = !slices.ContainsFunc(n.Calls, countsRepeats) && !slices.ContainsFunc(relational.Exprs(n), expr.Volatile)
	case *relational.Join:
		join := *n
		join.Left = reachBeneath(n.Left, asSet || onlyTestsLeft(n.Kind))
		join.Right = reachBeneath(n.Right, asSet && n.Kind != relational.SingleJoin || onlyTestsRight(n.Kind))
		return &join
	case *relational.Union:
		if asSet && n.AsSet != nil {
			return n.AsSet
		}
		return mapInputs(&relational.Union{Cols: n.Cols, Branches: n.Branches}, func(input relational.Node) relational.Node {
			return reachBeneath(input, asSet)
		})
	case *relational.Project, *relational.Filter, *relational.Unnest:
	default:
		asSet = false
	}
	return mapInputs(n, func(input relational.Node) relational.Node { return reachBeneath(input, asSet) })
}

func onlyTestsLeft(k relational.JoinKind) bool {
	return k == relational.RightSemiJoin || k == relational.RightAntiJoin
}

func onlyTestsRight(k relational.JoinKind) bool {
	return k == relational.SemiJoin || k == relational.AntiJoin || k == relational.MarkJoin
}

func countsRepeats(call relational.AggregateCall) bool {
	return !call.Distinct && !slices.Contains([]string{"min", "max", "bool_and", "bool_or", "approx_count_distinct"}, call.Name)
}

// asReachability returns the search for one path to each end, or nil if paths are read.
func asReachability(n *relational.PathSearch) *relational.PathSearch {
	if len(n.Length) > 0 || n.Selector.Cheapest || len(n.Lists) > n.Distinct {
		return nil
	}
	c := *n
	c.Selector, c.Distinct = paths.Selector{Count: 1}, 0
	return c.Prune(relational.SetOf(n.Columns()[:len(n.Columns())-len(n.Lists)])).(*relational.PathSearch)
}

// withoutMode drops a mode that shortest walks keep anyway. Along one repeated edge they pass no vertex twice,
// unless to close a cycle, which repeats an edge only by going back along it.
func withoutMode(n *relational.PathSearch) *relational.PathSearch {
	if n.Mode == paths.Walk || !n.IsShortestRepeat() || n.Segments[0].Length != 1 {
		return n
	}
	cycles := !n.Apart && !n.States[0].Accepting
	if cycles && n.Mode == paths.Trail && !n.Segments[0].OneWay {
		return n
	}
	c := *n
	c.Mode, c.Apart, c.Segments = paths.Walk, n.Apart || cycles && n.Mode == paths.Acyclic, slices.Clone(n.Segments)
	for i := range c.Segments {
		c.Segments[i].Marks = nil
	}
	return &c
}

// spreadSearch makes the combination part of every key, so that each has a graph of its own.
func (d *domain) spreadSearch(n *relational.PathSearch) spread {
	c, keys := *n, d.fresh()
	for _, end := range []*relational.Vertices{&c.Starts, &c.Ends} {
		s := d.spread(end.Input)
		*end = end.Map(relational.Mapper{Expr: d.aliases(s.keys).resolve})
		if end.Input, end.Key = s.Node, d.keyed(s, end.Key); end == &c.Starts {
			end.Outputs = append(end.Outputs, relational.Pair(keys, relational.Refs(s.keys))...)
		}
	}
	c.Segments = slices.Clone(n.Segments)
	for i, segment := range c.Segments {
		s := d.spread(segment.Input)
		segment = segment.Map(relational.Mapper{Expr: d.aliases(s.keys).resolve})
		segment.Input, segment.From, segment.To = s.Node, d.keyed(s, segment.From), d.keyed(s, segment.To)
		for j := range segment.Marks {
			segment.Marks[j] = d.keyed(s, segment.Marks[j])
		}
		c.Segments[i] = segment
	}
	return spread{Node: &c, keys: keys}
}

// keyed returns key with the combination, whose values stand in lists so that none is NULL.
func (d *domain) keyed(s spread, key []*expr.Expr) []*expr.Expr {
	key = slices.Clone(key)
	for _, column := range s.keys {
		value, err := expr.Call("list_value", column.Ref())
		if err != nil {
			d.err, value = err, column.Ref()
		}
		key = append(key, value)
	}
	return key
}
