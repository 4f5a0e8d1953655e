package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/loaders/input"
)

// Layout is what the heads of a table's files say: their dialect and their columns.
type Layout struct {
	// Header holds each column's name as the file or the user gives it, or "" for none.
	Header []string
	// Sample holds the first rows, as text.
	Sample [][]string

	options *Options
	files   []*input.File
	dialect dialect
	parts   []*part
	// needed is how many fields a row must have; the rest come of delimiters at the ends of lines.
	needed    int
	fileNames []string // the first file's own header
	typed     []bool   // the columns that the sample shows not to be text
	notices   []string
}

// sniff looks at the head of each file. Those that do not say what their encoding is are read in fallback.
func sniff(files []*input.File, options *Options, fallback encoding.Encoding) (*Layout, error) {
	l := &Layout{options: options, files: files}
	for _, file := range files {
		p := &part{index: len(l.parts), file: file, encoding: fallback, declaredRows: -1}
		if err := l.findEncoding(p); err != nil {
			return nil, err
		}
		if err := l.addPart(p); err != nil {
			return nil, err
		}
	}
	// A failed export leaves no bytes at all, where a graph without edges leaves its comments.
	if l.Header == nil && (options.Fields != nil || slices.ContainsFunc(files, func(f *input.File) bool { return f.Size > 0 })) {
		l.Header = options.namesWithoutRows()
		l.needed = len(l.Header)
	}
	if len(l.Header) == 0 {
		return nil, fault.Data.Errorf("%s is empty: it has no header and no rows", files[0].Name)
	}
	return l, nil
}

func (o *Options) namesWithoutRows() []string {
	switch {
	case o.Fields != nil:
		return o.fieldNames()
	case o.names == nil && o.NamesEnds != nil:
		return []string{"", ""}
	}
	return o.names
}

func (l *Layout) findEncoding(p *part) error {
	head, err := p.file.Head(1024)
	if err != nil {
		return err
	}
	if marked, ok := markedEncoding(head); ok {
		p.encoding, p.settled = marked, true
	} else if l.options.encoding != "" {
		p.encoding, _ = encodingNamed(l.options.encoding)
		p.settled = true
	} else if bytes.HasPrefix(head, []byte("PAR1")) && bytes.IndexByte(head, 0) >= 0 {
		return fault.Data.Errorf("%s is a Parquet file; read it with read_parquet", p.file.Name)
	} else if bytes.IndexByte(head, 0) >= 0 {
		return fault.Data.Errorf("%s is not a text file: it has a zero byte at offset %d", p.file.Name, bytes.IndexByte(head, 0))
	}
	return nil
}

// addPart reads ever longer heads, until one reaches past the comments to some rows.
func (l *Layout) addPart(p *part) error {
	for size := 64 << 10; ; size *= 4 {
		text, whole, err := p.head(size)
		if err != nil {
			return err
		}
		if !whole {
			text = text[:afterLastLineEnd(text)]
		}
		s, from, err := l.sampleOf(p, text, whole)
		switch {
		case err != nil:
			return err
		case whole && len(s.records) == 0:
			if p.declaredRows > 0 {
				return missingEntries(p, 0)
			}
			return nil
		case whole || len(s.records) > mostTitles || size > maxLineBytes && len(s.records) > 0:
			return l.placeRows(p, s, string(text[from:s.records[0].start]))
		case size > maxLineBytes:
			return place{p, int64(len(text))}.errorf("the line is longer than the limit of %d MiB, or a quote is never closed", maxLineBytes>>20)
		}
	}
}

// sampleOf tokenizes a head, from past the lines that say something of the file itself.
func (l *Layout) sampleOf(p *part, text []byte, whole bool) (s *sample, from int, err error) {
	o := l.options
	lines := tokenizer{data: string(text)}
	if bytes.HasPrefix(text, []byte(byteOrderMark)) {
		lines.pos = len(byteOrderMark)
	}
	nextLine := func() string {
		start, end := lines.pos, lines.lineEnd(lines.pos)
		lines.pos = end
		lines.skipLineEnd()
		return lines.data[start:end]
	}
	for range o.skip {
		nextLine()
	}
	from, delimiter := lines.pos, o.delimiter
	switch first := strings.ToLower(nextLine()); {
	case len(strings.Trim(first, `"`)) == len("sep=;") && strings.HasPrefix(strings.Trim(first, `"`), "sep="):
		if from = lines.pos; !delimiter.given {
			delimiter = setting[byte]{strings.Trim(first, `"`)[len("sep=")], true}
		}
	case strings.HasPrefix(strings.TrimLeft(first, "%"), "matrixmarket") && first[0] == '%':
		if !strings.Contains(first, "coordinate") {
			return nil, 0, fault.Unsupported.Errorf("%s is a dense Matrix Market array; only the coordinate format lists edges", p.file.Name)
		}
		size := ""
		for lines.pos < len(text) && (size == "" || size[0] == '%') {
			from, size = lines.pos, strings.TrimSpace(nextLine())
		}
		if err := p.readMatrixSize(size, from); err != nil && (whole || lines.pos < len(text)) {
			return nil, 0, err
		}
		from, delimiter = lines.pos, setting[byte]{blanks, true}
	case !delimiter.given && otherFormat(first) != "":
		return nil, 0, fault.Unsupported.Errorf("%s looks like %s, which is not read; if it is delimited text, say delim := '...'", p.file.Name, otherFormat(first))
	}
	if len(l.parts) > 0 {
		return takeSample(l.dialect, text, from, whole), from, nil
	}
	return o.sniffDialect(text, from, whole, delimiter), from, nil
}

// otherFormat names what a first line, in lower case, shows a file to be, if that is no table.
func otherFormat(line string) string {
	for _, format := range [...][2]string{
		{"<!doctype html", "a web page"}, {"<html", "a web page"}, {"<?xml", "XML"}, {`{"`, "JSON"}, {"[{", "JSON"},
		{"*vertices", "Pajek's format"}, {"graph [", "GML"}, {"digraph ", "Graphviz's format"}, {"version https://git-lfs", "a Git LFS pointer"},
	} {
		if strings.HasPrefix(line, format[0]) {
			return format[1]
		}
	}
	return ""
}

func (p *part) readMatrixSize(line string, offset int) (err error) {
	if size := strings.Fields(line); len(size) == 3 {
		if p.declaredRows, err = strconv.ParseInt(size[2], 10, 64); err == nil {
			return nil
		}
	}
	return place{p, int64(offset)}.errorf("Matrix Market has rows, columns and entries here, not %s", excerpt(line))
}

func missingEntries(p *part, rows int64) error {
	return fault.Data.Errorf("%s declares %d entries and has %d", p.file.Name, p.declaredRows, rows)
}

// placeRows finds a part's header and first row. The first part settles the columns.
func (l *Layout) placeRows(p *part, s *sample, above string) error {
	o, typed := l.options, s.typedColumns()
	titles, hasHeader := o.findHeader(s, typed)
	first := s.records[titles]
	at := place{p, int64(first.start)}
	if titles > 0 {
		l.notices = append(l.notices, fmt.Sprintf("%s: the text above this line was taken for a title and skipped; skip := 0 reads it", at))
	}
	if len(l.parts) > 0 && !o.header.given {
		hasHeader = permutation(first.values, l.fileNames) != nil || l.fileNames != nil && o.namesColumns(first.values, typed)
		if !hasHeader && o.Fields == nil && o.names == nil && o.namesColumns(first.values, typed) && !slices.ContainsFunc(first.values, isTyped) {
			return at.errorf("this looks like a header, but %s has none; give every file one, or say header := false to read it as a row", l.parts[0].file.Name)
		}
	}
	rows := s.records[titles:]
	var names []string
	if p.start = at.offset; hasHeader {
		if first.problem != "" {
			return at.errorf("%s", first.problem)
		}
		names, rows, p.start = first.values, rows[1:], int64(first.end)
	}
	if len(first.values) > maxColumns {
		return fault.Resource.Errorf("%s: more than the limit of %d columns", at, maxColumns)
	}
	if len(l.parts) == 0 {
		l.dialect, l.fileNames, l.typed = s.dialect, names, typed
		if !hasHeader && !o.header.given && titles == 0 {
			names = o.commentedHeader(s, above)
		}
		if err := l.settleColumns(at, names, rows, s.width); err != nil {
			return err
		}
	}
	l.parts = append(l.parts, p)
	return l.orderColumns(p, at, names)
}

func (l *Layout) settleColumns(at place, names []string, rows []record, width int) error {
	o := l.options
	for _, r := range rows {
		l.Sample = append(l.Sample, r.values)
	}
	if o.Fields != nil {
		l.Header, l.needed = o.fieldNames(), len(o.Fields)
		return nil
	}
	if l.Header = slices.Clone(names); names == nil {
		l.Header = make([]string, width)
		l.noteUncertainHeader(at)
		l.noteNumberedHeader(at)
	}
	for _, row := range l.Sample {
		for o.nullPadding && len(l.Header) < min(len(row), maxColumns) {
			l.Header = append(l.Header, "")
		}
	}
	if len(o.names) > len(l.Header) {
		return at.errorf("names lists %d columns, and the file has %d", len(o.names), len(l.Header))
	}
	copy(l.Header, o.names)
	hasValue := func(row []string) bool { return len(row) >= l.needed && row[l.needed-1] != "" }
	for l.needed = len(l.Header); l.needed > 1 && l.Header[l.needed-1] == "" && !slices.ContainsFunc(l.Sample, hasValue); {
		l.needed--
	}
	return nil
}

// orderColumns matches a part's header with the table's, so that files may differ in the order of columns.
func (l *Layout) orderColumns(p *part, at place, names []string) error {
	if l.options.Fields != nil {
		p.order = permutation(names, l.Header)
	} else if p.index > 0 && names != nil && l.fileNames != nil {
		if p.order = permutation(names, l.fileNames); p.order == nil {
			return at.errorf("the columns are %s, but those of %s are %s", excerpt(strings.Join(names, ", ")),
				l.parts[0].file.Name, excerpt(strings.Join(l.fileNames, ", ")))
		}
	}
	for c := len(p.order); c < len(l.Header); c++ {
		p.order = append(p.order, c)
	}
	return nil
}

// NumbersRows reports whether a column counts the sample's rows from 0 or 1, as a data frame's index does.
func (l *Layout) NumbersRows(column int) bool {
	counts := func(from int) bool {
		for i, row := range l.Sample {
			if column >= len(row) || row[column] != strconv.Itoa(from+i) {
				return false
			}
		}
		return true
	}
	return counts(0) || counts(1)
}
