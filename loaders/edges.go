package loaders

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/loaders/delimited"
	"github.com/trigon/trigon/loaders/input"
	"github.com/trigon/trigon/loaders/option"
	"github.com/trigon/trigon/vec"
)

func (h *Host) readEdges(ctx context.Context, files []*input.File, set *option.Set) (scan.Relation, error) {
	files = edgeFiles(files)
	choice := readEndChoice(set)
	choice.file = files[0].Name
	columnar, err := isParquet(files[0])
	if err != nil {
		return nil, err
	}
	if columnar {
		table, err := h.readParquet(ctx, files, set)
		if err != nil {
			return nil, err
		}
		header := fieldNames(table.Fields())
		order, err := choice.arrange(header, func(column int) bool { return isIndexName(header[column]) })
		if err != nil {
			return nil, err
		}
		h.notify(choice.notices...)
		return newView(table, pick(edgeNames(header, order, nil), order), order), nil
	}
	options := delimited.ReadOptions(set)
	if err := set.Err(); err != nil {
		return nil, err
	}
	options.NamesEnds = choice.isHeader
	var order []int
	table, err := h.openText(ctx, files, options, func(layout *delimited.Layout) (_ delimited.Naming, err error) {
		order, err = choice.arrange(layout.Header, func(column int) bool {
			name := layout.Header[column]
			if name == "" { // pandas and R leave the index without a name
				return column == 0 && len(layout.Header) > 2 && layout.Header[1] != ""
			}
			return isIndexName(name) && layout.NumbersRows(column)
		})
		if err == nil && choice.dst == nil {
			err = checkEnds(choice.file, layout.Sample, order[0], order[1], len(layout.Header))
		}
		if err != nil {
			return delimited.Naming{}, err
		}
		return delimited.Naming{Names: edgeNames(layout.Header, order, layout.Sample), IDs: order[:2]}, nil
	})
	if err != nil {
		return nil, err
	}
	h.notify(choice.notices...)
	order = slices.DeleteFunc(order, func(column int) bool { return column >= len(table.Fields()) })
	return newView(table, pick(fieldNames(table.Fields()), order), order), nil
}

func readEndChoice(set *option.Set) (choice endChoice) {
	choice.src, choice.dst = columnOption(set, "src"), columnOption(set, "dst")
	if columns, ok := set.Value("columns"); ok {
		if columns.Type.Kind != vec.KindList || len(columns.Elements()) < 2 || choice.src != nil || choice.dst != nil {
			set.Refuse("columns", "must list the two ends and then the columns to keep, and takes the place of src and dst")
		} else {
			listed := columns.Elements()
			choice.src, choice.dst, choice.kept = &listed[0], &listed[1], listed[2:]
		}
	}
	return choice
}

// edgeFiles picks the edges from a download that also holds vertices, labels or results.
func edgeFiles(files []*input.File) []*input.File {
	files = withoutDocuments(files)
	named := func(f *input.File) bool { return strings.Contains(strings.ToLower(baseName(f.Name)), "edge") }
	matrix := func(f *input.File) bool { // SuiteSparse keeps NAME/NAME.mtx beside matrices of other things
		name := baseName(f.Name)
		return input.Suffix(name) == ".mtx" && baseName(f.Name[:len(f.Name)-len(name)])+".mtx" == name
	}
	for _, isEdges := range []func(*input.File) bool{matrix, func(f *input.File) bool { return isEdgeFile(f.Name) }, named} {
		if chosen := slices.DeleteFunc(slices.Clone(files), func(f *input.File) bool { return !isEdges(f) }); len(chosen) > 0 {
			return chosen
		}
	}
	return files
}

// columnOption reads a column's name, or its position counted from 1.
func columnOption(set *option.Set, name string) *vec.Value {
	value, ok := set.Value(name)
	if !ok {
		return nil
	}
	if _, isPosition := option.Integer(value); !isPosition && value.Type != vec.Varchar {
		set.Refuse(name, "must be a column's name, or its position counted from 1")
	}
	return &value
}

func findColumn(header []string, given vec.Value, file string) (int, error) {
	at := slices.IndexFunc(delimited.UniqueNames(header), func(column string) bool { return strings.EqualFold(column, given.Str) })
	if position, err := strconv.Atoi(given.String()); at < 0 && err == nil && position >= 1 && position <= len(header) {
		at = position - 1
	}
	if at < 0 {
		return 0, fault.Binding.Errorf("%s has no column %s; its columns are %s", file, given, strings.Join(delimited.UniqueNames(header), ", "))
	}
	return at, nil
}

// edgeNames names a file's columns, given their order in the result.
func edgeNames(header []string, order []int, sample [][]string) []string {
	names := []string{"src", "dst"}
	for _, column := range order[2:] {
		name := propertyName(header[column])
		if _, err := strconv.Atoi(name); err == nil || name == "" {
			name = guessProperty(sample, column, len(names), len(order))
		}
		names = append(names, name)
	}
	names = delimited.UniqueNames(names)
	byColumn := make([]string, len(header))
	for i, column := range order {
		byColumn[column] = names[i]
	}
	return byColumn
}

// guessProperty names an unnamed column as SNAP, KONECT and NetworkX order them: weight, then time.
func guessProperty(sample [][]string, column, position, width int) string {
	all := func(test func(string) bool) bool {
		return len(sample) > 0 && !slices.ContainsFunc(sample, func(row []string) bool { return column < len(row) && row[column] != "" && !test(row[column]) })
	}
	isNumber := func(text string) bool {
		_, ok := vec.ParseDouble(strings.Replace(text, ",", ".", 1))
		return ok || !strings.ContainsAny(text, "0123456789") && len(sample) > 1 && (text == "NA" || strings.EqualFold(text, "n/a"))
	}
	isTime := func(text string) bool {
		const year1980 = 315532800
		_, isDate := vec.ParseTimestamp(text)
		seconds, _ := vec.ParseDouble(strings.Replace(text, ",", ".", 1))
		return isDate || seconds >= year1980
	}
	switch {
	case width > 4:
		return ""
	case position == width-1 && all(isTime):
		return "time"
	case position == 2 && all(isNumber):
		return "weight"
	case position == 2 && all(func(text string) bool { return text[0] == '{' }):
		return "attributes"
	}
	return ""
}
