package delimited

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/loaders/input"
	"github.com/trigon/trigon/vec"
)

// Table is a set of text files with typed columns. It implements scan.Relation.
type Table struct {
	// Notices tell the user of guesses that may be wrong, and of the rows that are skipped.
	Notices []string

	layout  *Layout
	columns []column
	fields  []vec.Field
	stats   []scan.Stats
	rows    int64
	whole   bool   // the survey read everything
	skips   bool   // some rows are bad, and left out
	spans   []span // every block, if each can be read on its own
}

// Name implements scan.Relation.
func (t *Table) Name() string { return t.layout.files[0].Name }

// Fields implements scan.Relation.
func (t *Table) Fields() []vec.Field { return t.fields }

// Rows implements scan.Relation.
func (t *Table) Rows() (int64, bool) { return t.rows, t.whole }

// Stats implements scan.Relation.
func (t *Table) Stats(field int) scan.Stats { return t.stats[field] }

// Naming is what a caller makes of a layout's columns.
type Naming struct {
	Names []string
	// IDs are columns that share one type, which is an integer or text.
	IDs []int
}

// Open sniffs and surveys files. If name is not nil it chooses the columns' names.
func Open(q *pipeline.Query, files []*input.File, options *Options, name func(*Layout) (Naming, error)) (*Table, error) {
	layout, err := sniff(files, options, nil)
	if err != nil {
		return nil, err
	}
	t, bytes, err := layout.open(q, name)
	if !bytes.invalid.found() {
		return t, err
	}
	if bytes.hasUTF8 || bytes.notWestern || bytes.invalid.part.settled {
		return nil, notUTF8(bytes.invalid)
	}
	if layout, err = sniff(files, options, charmap.Windows1252); err != nil {
		return nil, err
	}
	layout.notices = append(layout.notices, fmt.Sprintf("%s is not UTF-8 and was read as Windows-1252; encoding := '...' names another code page", bytes.invalid))
	t, _, err = layout.open(q, name)
	return t, err
}

func notUTF8(at place) error {
	return at.errorf("the text is not UTF-8; name its encoding, such as encoding := 'windows-1252', 'windows-1251' or 'shift_jis'")
}

func (l *Layout) open(q *pipeline.Query, name func(*Layout) (Naming, error)) (_ *Table, bytes byteEvidence, err error) {
	naming := Naming{Names: l.Header}
	if name != nil {
		if naming, err = name(l); err != nil {
			return nil, bytes, err
		}
	}
	t := &Table{layout: l, Notices: l.notices}
	if t.columns, err = l.declareColumns(naming); err != nil {
		return nil, bytes, err
	}
	found, whole, err := survey(q, l, t.columns, l.startingEvidence(t.columns, naming.IDs))
	if err != nil {
		return nil, bytes, err
	}
	// A survey that stopped at a bad row has seen too little to judge the encoding.
	if err := t.settleRejects(found); err != nil {
		return nil, bytes, err
	}
	t.whole, bytes = whole, found.bytes
	if len(l.parts) > 0 && l.parts[0].encoding == nil {
		bytes.add(&block{part: l.parts[0], data: []byte(strings.Join(l.Header, " "))})
	}
	if err = t.settleRows(found); err == nil {
		err = t.settleTypes(found.columns, naming.IDs)
	}
	return t, bytes, err
}

// declareColumns gives the columns their names, and the types that the user gave.
func (l *Layout) declareColumns(naming Naming) ([]column, error) {
	o, names := l.options, UniqueNames(naming.Names)
	columns := make([]column, len(names))
	for c := range columns {
		columns[c] = column{Field: vec.Field{Name: names[c], Type: vec.Varchar}, declared: o.allVarchar}
		if o.Fields != nil {
			columns[c].Type, columns[c].declared = o.Fields[c].Type, true
		}
	}
	for c, declared := range o.types {
		if declared.name != "" {
			is := func(name string) bool { return strings.EqualFold(name, declared.name) }
			if c = slices.IndexFunc(names, is); c < 0 {
				c = slices.IndexFunc(l.Header, is)
			}
		}
		if c < 0 || c >= len(columns) {
			return nil, fault.Binding.Errorf("types has a column %s that %s lacks; its columns are %s",
				cmp.Or(declared.name, "too many"), l.files[0].Name, strings.Join(names, ", "))
		}
		columns[c].Type, columns[c].declared = declared.Type, true
	}
	for c := range columns {
		if columns[c].reading = l.allowedReadings() & asDate; columns[c].Type.IsNumeric() {
			columns[c].reading = l.allowedReadings() & (asPoint | asComma)
		}
		columns[c].undecided = columns[c].Type == vec.Date || columns[c].Type == vec.Timestamp
	}
	return columns, nil
}

// allowedReadings leaves out what the options or the delimiter rule out.
func (l *Layout) allowedReadings() readings {
	allowed := asAnything &^ asWhole
	switch delimiter := l.dialect.delimiter; {
	case l.options.decimal == ',':
		allowed &^= asPoint | asGrouped
	case l.options.decimal == '.', delimiter != ';' && delimiter != '\t':
		allowed &^= asComma
	}
	if l.options.dateOrder != 0 {
		allowed &^= asDate &^ l.options.dateOrder
	}
	return allowed
}

func (l *Layout) startingEvidence(columns []column, ids []int) []evidence {
	start := make([]evidence, len(columns))
	for c, column := range columns {
		switch isID := slices.Contains(ids, c); {
		case column.declared && column.Type == vec.BigInt:
			start[c] = newEvidence(asInteger, false)
		case column.undecided:
			start[c] = newEvidence(column.reading, false)
		case column.declared:
			start[c] = newEvidence(0, false)
		case isID:
			start[c] = newEvidence(asInteger|asHugeInteger|asWhole, true)
		default:
			start[c] = newEvidence(l.allowedReadings(), false)
		}
	}
	return start
}

func (t *Table) settleRejects(found *findings) error {
	if found.rejected == 0 {
		return nil
	}
	if first := found.rejects[0]; !t.layout.options.ignoreErrors {
		return first.errorf("%s (ignore_errors := true skips such rows)", first.text)
	}
	t.skips = true
	var lines lineCounter
	defer lines.close()
	for _, reject := range found.rejects[:min(len(found.rejects), listedRejects)] {
		t.Notices = append(t.Notices, fmt.Sprintf("skipped %s: %s", lines.describe(reject.place), reject.text))
	}
	if found.rejected > listedRejects {
		t.Notices = append(t.Notices, fmt.Sprintf("skipped %d more rows", found.rejected-listedRejects))
	}
	return nil
}

func (t *Table) settleRows(found *findings) error {
	parts := t.layout.parts
	rows := make([]int64, len(parts))
	var read, stored int64
	for _, s := range found.spans {
		rows[s.part.index] += s.rows
		t.rows, read = t.rows+s.rows, read+int64(s.bytes)
	}
	direct := t.whole
	for i, p := range parts {
		if t.whole && !t.layout.options.ignoreErrors && p.declaredRows >= 0 && p.declaredRows != rows[i] {
			return missingEntries(p, rows[i])
		}
		plain, err := p.file.Plain()
		if err != nil {
			return err
		}
		direct, stored = direct && plain && p.encoding == nil, stored+p.file.Size
	}
	if direct {
		t.spans = found.spans
	}
	if !t.whole && read > 0 && stored > read {
		t.rows = int64(float64(t.rows) * float64(stored) / float64(read))
	}
	return nil
}

func (t *Table) settleTypes(found []evidence, ids []int) error {
	l := t.layout
	t.unifyIDs(found, ids)
	style := numberStyle{decimal: l.options.decimal, semicolons: l.dialect.delimiter == ';'}
	style.hasCommas = slices.ContainsFunc(found, func(e evidence) bool { return e.hasDigits && e.fits&(asInteger|asFraction) == asComma })
	hasPoints := slices.ContainsFunc(found, func(e evidence) bool { return e.hasDigits && e.fits&(asInteger|asPoint|asComma) == asPoint })
	width := len(t.columns)
	for t.whole && width > l.needed && !found[width-1].hasValue && !found[width-1].hasMissing && !slices.Contains(ids, width-1) {
		width--
	}
	for c := range width {
		column, e := &t.columns[c], &found[c]
		if column.undecided {
			if column.undecided = false; e.fits != 0 {
				column.reading = e.fits
			}
			if column.reading == asDate && e.ambiguous.found() {
				return e.ambiguous.errorf("%s", ambiguousDate(column.Name, e.ambiguous.text))
			}
		}
		if !column.declared {
			var err error
			if column.Type, column.reading, err = e.conclude(column.Name, style); err != nil {
				return err
			}
			if column.reading == asPoint && e.fits&asComma != 0 && style.semicolons && !hasPoints {
				t.Notices = append(t.Notices, fmt.Sprintf("%s: the points in column %s were taken to mark decimals; if they mark thousands, say decimal_separator := ','", t.Name(), column.Name))
			}
			if c < len(l.typed) && l.typed[c] && e.text.found() && column.Type == vec.Varchar {
				t.Notices = append(t.Notices, fmt.Sprintf("%s: column %s is read as text because of %s", e.text.place, column.Name, excerpt(e.text.text)))
			}
		}
		t.fields, t.stats = append(t.fields, column.Field), append(t.stats, t.statsOf(column, e))
	}
	return nil
}

// unifyIDs gives the id columns one type: the declared one if there is one.
func (t *Table) unifyIDs(found []evidence, ids []int) {
	for _, a := range ids {
		for _, b := range ids {
			if t.columns[b].declared && t.columns[b].Type == vec.Varchar || !t.columns[b].declared {
				found[a].fits &= found[b].fits
				found[a].hasDigits, found[a].hasValue = found[a].hasDigits || found[b].hasDigits, found[a].hasValue || found[b].hasValue
			}
		}
	}
}

func (t *Table) statsOf(column *column, e *evidence) (stats scan.Stats) {
	if !t.whole {
		return stats
	}
	switch {
	case column.Type == vec.Varchar:
		stats.NoNulls, stats.MaxBytes = !e.hasNull, e.maxBytes
	case e.fits != 0:
		stats.NoNulls = !e.hasNull && !e.hasMissing
		if column.Type == vec.BigInt && e.min <= e.max {
			stats.Bounded, stats.Min, stats.Max = true, vec.BigIntOf(e.min), vec.BigIntOf(e.max)
		}
	}
	return stats
}
