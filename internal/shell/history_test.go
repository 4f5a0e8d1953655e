package shell

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/peterh/liner"
)

func TestHistoryIsCutToItsNewestEntries(t *testing.T) {
	for _, name := range []string{"XDG_CONFIG_HOME", "HOME", "AppData"} {
		t.Setenv(name, t.TempDir())
	}
	var want strings.Builder
	for i := range 2 * liner.HistoryLimit {
		if err := appendHistory(strconv.Itoa(i)); err != nil {
			t.Fatal(err)
		}
		if i >= liner.HistoryLimit {
			want.WriteString(strconv.Itoa(i) + "\n")
		}
	}
	if err := readHistory(new(liner.State)); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(userFile("history")); err != nil || string(got) != want.String() {
		t.Errorf("the file has %d bytes, want %d: %v", len(got), want.Len(), err)
	}
}
