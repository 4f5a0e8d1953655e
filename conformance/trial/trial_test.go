package trial

import (
	"fmt"
	"strings"
	"testing"
)

type messages []string

func (m *messages) Error(args ...any) { *m = append(*m, fmt.Sprint(args...)) }

func TestFailuresNotShownLeaveTheirSeeds(t *testing.T) {
	all := tally{failures: []failure{{seed: 30, statement: strings.Repeat("long", 9)}, {seed: 30, statement: strings.Repeat("long", 10)}}}
	for i := range failuresShown {
		all.failures = append(all.failures, failure{seed: uint64(i), statement: fmt.Sprint("short", i)})
	}
	all.failures = append(all.failures, failure{seed: 40, statement: "short0"})
	var got messages
	all.report(&got)
	if want := "3 more failures, with TRIGON_TEST_SEED in [30 40]"; len(got) != failuresShown+1 || got[failuresShown] != want {
		t.Errorf("got %q, want %d reports and %q", got, failuresShown, want)
	}
}
