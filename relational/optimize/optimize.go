// Package optimize rewrites a bound plan into one that is cheap to run, one rule a file.
//
// Rules keep a plan's rows. They may spare it an error, but never try an expression that can
// fail on a row that it would not have seen, unless it is a join key: see estimate.OnlyOverflows.
//
// The package is part of the engine and is not offered as API.
package optimize

import (
	"fmt"
	"slices"

	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/relational"
	"github.com/trigon/trigon/relational/estimate"
)

// optimizer is what the rules of one statement share.
type optimizer struct {
	ids      *relational.IDs
	settings pipeline.Settings
	est      *estimate.Estimator
	has      features
	err      error // set by a rule that finds that the plan cannot run
}

// features are the constructs in a plan, by which rules with nothing to do are skipped.
type features uint8

const (
	joins features = 1 << iota
	dependentJoins
	limits
	withs
	searches
	intervals
)

type rule struct {
	name  string
	needs features
	apply func(*optimizer, relational.Node) relational.Node
}

var rules = []rule{
	{"reach", searches, (*optimizer).reach},
	{"equate intervals", intervals, (*optimizer).equateIntervals},
	{"inline", withs, (*optimizer).inline},
	{"simplify", 0, (*optimizer).simplify},
	// Decorrelation may materialize a join's left side, which must be filtered by then.
	{"prune", dependentJoins, (*optimizer).prune},
	{"push down", dependentJoins, (*optimizer).pushDown},
	{"decorrelate", dependentJoins, (*optimizer).decorrelate},
	{"merge projections", 0, (*optimizer).mergeProjections},
	{"simplify outer joins", joins, (*optimizer).simplifyOuterJoins},
	{"push down", 0, (*optimizer).pushDown},
	{"prune", 0, (*optimizer).prune},
	{"reach", searches, (*optimizer).reach},
	{"merge projections", joins, (*optimizer).mergeProjections},
	{"rewrite hypergraphs", joins, (*optimizer).rewriteHypergraphs},
	{"order joins", joins, (*optimizer).orderJoins},
	{"push limits", limits, (*optimizer).pushLimits},
	{"compress", 0, (*optimizer).compress},
	{"prune", joins, (*optimizer).prune},
}

var minimalRules = []rule{
	{"equate intervals", intervals, (*optimizer).equateIntervals},
	{"decorrelate", dependentJoins, (*optimizer).decorrelate},
	{"push down", joins, (*optimizer).pushDown},
}

// Plan returns a plan with root's rows and columns, and no dependent join.
func Plan(root relational.Node, ids *relational.IDs, settings pipeline.Settings) (relational.Node, error) {
	return apply(rules, root, ids, settings)
}

// Minimal is Plan with only the rules without which a plan cannot run rightly, for tests to compare with.
func Minimal(root relational.Node, ids *relational.IDs, settings pipeline.Settings) (relational.Node, error) {
	return apply(minimalRules, root, ids, pipeline.Settings{ValidatePlans: settings.ValidatePlans})
}

func apply(rules []rule, root relational.Node, ids *relational.IDs, settings pipeline.Settings) (relational.Node, error) {
	if _, ok := root.(*relational.Project); !ok {
		root = &relational.Project{Input: root, Outputs: relational.Keep(root.Columns()...)}
	}
	o := &optimizer{ids: ids, settings: settings, has: featuresOf(root)}
	if err := o.check(root, "binding"); err != nil {
		return nil, err
	}
	for _, r := range rules {
		if o.has&r.needs != r.needs {
			continue
		}
		o.est = estimate.New(root)
		if root = r.apply(o, root); o.err != nil {
			return nil, o.err
		}
		if err := o.check(root, r.name); err != nil {
			return nil, err
		}
	}
	return root, nil
}

func (o *optimizer) check(root relational.Node, after string) error {
	if !o.settings.ValidatePlans {
		return nil
	}
	if err := relational.Validate(root); err != nil {
		return fmt.Errorf("internal error: invalid plan after %s: %w\n%s", after, err, relational.Text(root))
	}
	return nil
}

func featuresOf(root relational.Node) features {
	var has features
	relational.Walk(root, func(n relational.Node) {
		switch n.(type) {
		case *relational.Aggregate, *relational.Sort, *relational.Window, *relational.Join:
			if slices.ContainsFunc(relational.Exprs(n), involvesIntervals) {
				has |= intervals
			}
		}
		switch n := n.(type) {
		case *relational.Join:
			if has |= joins; n.Dependent {
				has |= dependentJoins
			}
		case *relational.Limit:
			has |= limits
		case *relational.With:
			has |= withs
		case *relational.PathSearch:
			has |= searches
		case *relational.Union:
			if n.AsSet != nil {
				has |= searches | featuresOf(n.AsSet)
			}
		}
	})
	return has
}

// mapInputs applies f to each of n's inputs.
func mapInputs(n relational.Node, f func(relational.Node) relational.Node) relational.Node {
	return n.Map(relational.Mapper{Input: f})
}
