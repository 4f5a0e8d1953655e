package expr

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write the tables of docs/functions.md from the registry")

const generatedMark = "<!-- The rest is generated: go test ./internal/expr -run TestReferencePage -update -->\n"

func TestReferencePage(t *testing.T) {
	const path = "../../docs/functions.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	introduction, tables, _ := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), generatedMark)
	if want := referenceTables(); *update {
		if err := os.WriteFile(path, []byte(introduction+generatedMark+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != want {
		t.Errorf("%s does not match the registry; run this test with -update", path)
	}
}

func referenceTables() string {
	var text strings.Builder
	topic := ""
	for _, f := range Functions() {
		if f.Topic != topic {
			topic = f.Topic
			fmt.Fprintf(&text, "\n## %s\n\n| Function | Result |\n|---|---|\n", topic)
		}
		call, summary := f.Name+"("+f.Params+")", f.Summary
		if isOperator(f.Name) && strings.Contains(f.Params, ",") {
			call = strings.Replace(strings.NewReplacer("[", "", "]", "").Replace(f.Params), ", ", " "+f.Name+" ", 1)
		}
		// The grammar has no operator with these characters.
		aliases := slices.DeleteFunc(slices.Clone(f.Aliases), func(name string) bool { return strings.ContainsAny(name, "@&") })
		if len(aliases) > 0 {
			summary += " Also `" + strings.Join(aliases, "`, `") + "`."
		}
		fmt.Fprintf(&text, "| `%s` | %s |\n", strings.ReplaceAll(call, "|", `\|`), summary)
	}
	return text.String()
}

func TestNamesAreDistinct(t *testing.T) {
	for _, f := range Functions() {
		for _, name := range append([]string{f.Name}, f.Aliases...) {
			if found, err := Lookup(name); err != nil || found.Summary != f.Summary {
				t.Errorf("%s does not name %s: %v", name, f.Name, err)
			}
		}
	}
}
