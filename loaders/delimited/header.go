package delimited

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostTitles is how many records may stand above the header.
const mostTitles = 20

// typedColumns says of each column whether most of its values, past the first record, are not text.
func (s *sample) typedColumns() []bool {
	typed := make([]bool, s.width)
	for c := range typed {
		balance, seen := 0, false
		for _, r := range s.records[min(1, len(s.records)):] {
			switch {
			case len(r.values) != s.width || r.values[c] == "" || isMissing(r.values[c]):
			case isTyped(r.values[c]):
				balance, seen = balance+1, true
			default:
				balance--
			}
		}
		typed[c] = seen && balance >= 0
	}
	return typed
}

// findHeader returns how many records are titles, and whether the next one is a header.
func (o *Options) findHeader(s *sample, typed []bool) (titles int, header bool) {
	if o.skip < 0 {
		titles = o.countTitles(s, typed)
	}
	if o.header.given || titles == len(s.records) {
		return titles, o.header.value && titles < len(s.records)
	}
	row := s.records[titles].values
	switch {
	case o.namesColumns(row, typed) || isPandasHeader(row) || o.namesFields(row):
		return titles, true
	case slices.ContainsFunc(row, isTyped):
		return titles, false
	case o.NamesEnds != nil:
		return titles, o.NamesEnds(row)
	}
	// Where all is text, the first row is a header unless the user has named the columns.
	return titles, o.Fields == nil && o.names == nil && !slices.Contains(typed, true)
}

func (o *Options) countTitles(s *sample, typed []bool) int {
	if s.width < 2 {
		return 0
	}
	lone := 0 // records with one piece of text and nothing else
	for i, r := range s.records[:min(len(s.records), mostTitles+1)] {
		filled := len(r.values) - countEmpty(r.values)
		complete := len(r.values) >= s.width && filled >= s.width-1 && filled > 1
		switch {
		case complete && (o.namesColumns(r.values, typed) || o.NamesEnds != nil && o.NamesEnds(r.values)):
			return i
		case slices.ContainsFunc(r.values[:1], isTyped), complete && len(r.values) == s.width, isPandasHeader(r.values):
			return lone
		case lone == i && i+1 < len(s.records) && o.isLoneTitle(s, r, filled):
			lone++
		}
	}
	return lone
}

// isLoneTitle reports whether r is one piece of text. If it is padded to the table's width it
// may as well be a row with empty values, and is a title only where a header must follow.
func (o *Options) isLoneTitle(s *sample, r record, filled int) bool {
	padded := len(r.values) == s.width
	return filled == 1 && r.values[0] != "" && (!padded || o.Fields == nil && o.names == nil && o.NamesEnds == nil &&
		(!o.header.given || o.header.value))
}

func countEmpty(values []string) (n int) {
	for _, value := range values {
		if value == "" {
			n++
		}
	}
	return n
}

// namesColumns reports whether row has text above a column that is not text.
func (o *Options) namesColumns(row []string, typed []bool) bool {
	if (o.NamesEnds != nil || o.Fields != nil || o.names != nil) && slices.ContainsFunc(row, isTyped) {
		return false
	}
	for c, value := range row[:min(len(row), len(typed))] {
		if typed[c] && value != "" && !isTyped(value) && !isMissing(value) {
			return true
		}
	}
	return false
}

// namesFields reports whether row has the names that the columns are known to have.
func (o *Options) namesFields(row []string) bool {
	if o.Fields == nil {
		return o.names != nil && slices.EqualFunc(row, o.names, strings.EqualFold)
	}
	return permutation(row, o.fieldNames()) != nil
}

func (o *Options) fieldNames() []string {
	var names []string
	for _, f := range o.Fields {
		names = append(names, f.Name)
	}
	return names
}

// isPandasHeader recognises ",0,1", which stands above an index and unnamed columns.
func isPandasHeader(row []string) bool {
	for c, value := range row[1:] {
		if value != strconv.Itoa(c) {
			return false
		}
	}
	return len(row) > 2 && row[0] == ""
}

// commentedHeader returns the names in the last comment above the rows, as in SNAP's
// "# FromNodeId ToNodeId", or nil if that is prose.
func (o *Options) commentedHeader(s *sample, above string) []string {
	above = strings.TrimRight(above, " \t\r\n")
	line := strings.TrimLeft(above[afterLastLineEnd([]byte(above)):], " \t")
	if !s.isMarked(line) {
		return nil
	}
	comment := takeSample(s.dialect, []byte(strings.TrimLeft(line, s.comments+" ")), 0, true)
	if comment.width != s.width || s.width < 2 {
		return nil
	}
	names := comment.records[0].values
	isProse := slices.ContainsFunc(names, func(name string) bool { return name == "" || isTyped(name) || strings.ContainsAny(name, " :") })
	if o.NamesEnds != nil && o.NamesEnds(names) || !isProse && s.delimiter != blanks {
		return names
	}
	return nil
}

// noteUncertainHeader warns of a first edge whose ids are text and stand nowhere else in the sample.
func (l *Layout) noteUncertainHeader(at place) {
	first := l.Sample[0]
	if l.options.NamesEnds == nil || l.options.header.given || l.dialect.delimiter == blanks || slices.ContainsFunc(first, isTyped) {
		return
	}
	for _, row := range l.Sample[1:] {
		if slices.ContainsFunc(row, func(value string) bool { return slices.Contains(first, value) }) {
			return
		}
	}
	l.notices = append(l.notices, fmt.Sprintf("%s was read as an edge; if it names the columns, say header := true", at))
}

// noteNumberedHeader warns of a first row such as "country,2020,2021", which no other row resembles.
func (l *Layout) noteNumberedHeader(at place) {
	if o := l.options; o.NamesEnds == nil && o.names == nil && !o.header.given && len(l.Sample) > 1 &&
		endsInSeries(l.Sample[0]) && !slices.ContainsFunc(l.Sample[1:], func(row []string) bool { return endsInSeries(row) && resembles(row, l.Sample[0]) }) {
		l.notices = append(l.notices, fmt.Sprintf("%s was read as a row; if it names the columns, say header := true", at))
	}
}

// resembles reports whether two rows end in numbers of one length.
func resembles(a, b []string) bool { return len(a[len(a)-1]) == len(b[len(b)-1]) }

// endsInSeries reports whether a row is text, and then two or more integers that count up or down in even steps.
func endsInSeries(row []string) bool {
	first := slices.IndexFunc(row, isTyped)
	if first < 1 || len(row)-first < 2 {
		return false
	}
	last, step := 0, 0
	for i, text := range row[first:] {
		value, err := strconv.Atoi(text)
		if i == 1 {
			step = value - last
		}
		if err != nil || i > 0 && value-last != step {
			return false
		}
		last = value
	}
	// Any two numbers are evenly spaced, so those must be neighbours.
	return step == 1 || step == -1 || step != 0 && len(row)-first > 2
}

// permutation returns where each of names is among known, or nil if they are other names.
func permutation(names, known []string) []int {
	if len(names) != len(known) {
		return nil
	}
	order, taken := make([]int, len(names)), make([]bool, len(known))
	for i, name := range names {
		at := i
		if !strings.EqualFold(name, known[i]) {
			at = slices.IndexFunc(known, func(k string) bool { return strings.EqualFold(k, name) })
		}
		if at < 0 || taken[at] {
			return nil
		}
		order[i], taken[at] = at, true
	}
	return order
}

// UniqueNames names unnamed columns by position, and numbers the repeats of a name.
func UniqueNames(names []string) []string {
	unique, taken := make([]string, len(names)), map[string]bool{}
	for c, name := range names {
		if name == "" {
			name = "column" + strconv.Itoa(c)
		}
		unique[c] = name
		for n := 1; taken[strings.ToLower(unique[c])]; n++ {
			unique[c] = name + "_" + strconv.Itoa(n)
		}
		taken[strings.ToLower(unique[c])] = true
	}
	return unique
}
