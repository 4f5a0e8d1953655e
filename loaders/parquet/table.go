package parquet

import (
	"errors"
	"slices"
	"strings"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/scan"
	"github.com/trigon/trigon/loaders/input"
	"github.com/trigon/trigon/vec"
)

// Table is a set of Parquet files with the same columns. It implements scan.Relation.
type Table struct {
	name   string
	fields []vec.Field
	groups []group
	rows   int64
}

// part is one of a table's files.
type part struct {
	file   *input.File
	leaves []leaf
	order  []int // the leaf behind each of the table's fields
}

// group is a row group, which is a morsel.
type group struct {
	*part
	*rowGroup
}

func (g group) column(field int) (*leaf, *chunkMeta) {
	return &g.leaves[g.order[field]], &g.Columns[g.order[field]].Meta
}

func (g group) stats(field int) scan.Stats {
	l, meta := g.column(field)
	return statsOf(l, &meta.Statistics)
}

// Open reads the footers of plain files.
func Open(files []*input.File) (*Table, error) {
	t := &Table{name: files[0].Name}
	for _, file := range files {
		f, err := readFooter(file)
		if err != nil {
			return nil, err
		}
		p := &part{file: file}
		if p.leaves, err = leavesOf(f); err != nil {
			return nil, fault.Data.Errorf("cannot read %s: %v", file.Name, err)
		}
		if err := t.matchColumns(p); err != nil {
			return nil, err
		}
		for i := range f.RowGroups {
			g := &f.RowGroups[i]
			if t.rows += g.Rows; len(g.Columns) != len(p.leaves) || g.Rows < 0 || t.rows < 0 {
				return nil, damaged(file, "row group %d does not match the schema", i)
			}
			if slices.ContainsFunc(g.Columns, func(c columnChunk) bool { return c.FilePath != "" }) {
				return nil, fault.Unsupported.Errorf("%s only summarizes other Parquet files; read those", file.Name)
			}
			if g.Rows > 0 {
				t.groups = append(t.groups, group{p, g})
			}
		}
	}
	return t, nil
}

func (t *Table) matchColumns(p *part) error {
	if t.fields == nil {
		for _, l := range p.leaves {
			t.fields = append(t.fields, l.Field)
		}
	}
	if len(p.leaves) != len(t.fields) {
		return fault.Data.Errorf("%s has %d columns, and %s has %d", p.file.Name, len(p.leaves), t.name, len(t.fields))
	}
	for at, field := range t.fields {
		if p.leaves[at].Name != field.Name {
			at = slices.IndexFunc(p.leaves, func(l leaf) bool { return strings.EqualFold(l.Name, field.Name) })
		}
		if at < 0 || p.leaves[at].Type != field.Type {
			return fault.Data.Errorf("%s lacks the column %s of type %s that %s has", p.file.Name, field.Name, field.Type, t.name)
		}
		p.order = append(p.order, at)
	}
	return nil
}

// Name implements scan.Relation.
func (t *Table) Name() string { return t.name }

// Fields implements scan.Relation.
func (t *Table) Fields() []vec.Field { return t.fields }

// Rows implements scan.Relation.
func (t *Table) Rows() (int64, bool) { return t.rows, true }

// Scan implements scan.Relation. It reads only the columns asked for, in the row groups that the filters allow.
func (t *Table) Scan(request scan.Request) pipeline.Source {
	return pipeline.SourceFunc(func(q *pipeline.Query, sink pipeline.Sink) error {
		account := q.Account("Parquet reader")
		defer account.Close()
		var files input.Shared
		defer files.Close()
		filter := scan.Apply(q, request)
		groups := slices.DeleteFunc(slices.Clone(t.groups), func(g group) bool {
			return filter.Skips(func(column int) scan.Stats { return g.stats(request.Fields[column]) })
		})
		if skipped := len(t.groups) - len(groups); skipped > 0 {
			q.Note("skipped %d of %d row groups by their statistics", skipped, len(t.groups))
		}
		return q.Scan(sink, len(groups), func(w *pipeline.Worker, out pipeline.Consumer) (pipeline.Reader, error) {
			out, err := filter.Open(w, out)
			r := newGroupReader(w, account, &files, request.Fields)
			return func(morsel int) error { return r.read(groups[morsel], out) }, err
		})
	})
}

// groupReader is one worker of a scan.
type groupReader struct {
	worker  *pipeline.Worker
	fields  []int
	columns []columnReader
	lists   []listReader
	chunk   vec.Chunk
}

func newGroupReader(w *pipeline.Worker, account *buffermgr.Account, files *input.Shared, fields []int) *groupReader {
	n := len(fields)
	r := &groupReader{w, fields, make([]columnReader, n), make([]listReader, n), vec.Chunk{Cols: make([]vec.Vector, n)}}
	shared := &pager{account: account, files: files}
	for i := range fields {
		r.columns[i].pager, r.lists[i].entries = shared, &r.columns[i]
	}
	return r
}

func (r *groupReader) read(g group, out pipeline.Consumer) error {
	for i, field := range r.fields {
		l, meta := g.column(field)
		if g.Columns[g.order[field]].Encryption != nil {
			return fault.Unsupported.Errorf("column %s of %s is encrypted; only its other columns can be read", l.Name, g.file.Name)
		}
		r.columns[i].start(l, cursorOf(g.file, meta), meta.Values)
		r.lists[i].start()
	}
	for left := g.Rows; left > 0; left -= int64(r.chunk.Len) {
		if err := r.worker.Interrupted(); err != nil {
			return err
		}
		if column, err := r.readChunk(int(min(left, int64(r.worker.Query.ChunkRows)))); err != nil {
			if known := (*fault.Error)(nil); errors.As(err, &known) || errors.Is(err, buffermgr.ErrOutOfMemory) {
				return err
			}
			return fault.Data.Errorf("cannot read column %s of %s, near offset %d: %v", column.Name, g.file.Name, column.cursor.at, err)
		}
		if err := out.Push(&r.chunk); err != nil {
			return err
		}
	}
	return nil
}

// readChunk ends the chunk where any column's page does, since its strings point into the pages.
func (r *groupReader) readChunk(rows int) (failed *columnReader, err error) {
	for i := range r.columns {
		if c := &r.columns[i]; len(c.lists) == 0 {
			available, err := c.available()
			if err != nil {
				return c, err
			}
			rows = min(rows, available)
		}
	}
	r.chunk.Len = rows
	for i := range r.columns {
		c := &r.columns[i]
		if len(c.lists) == 0 {
			r.chunk.Cols[i], err = c.read(rows)
		} else {
			r.chunk.Cols[i], err = r.lists[i].read(rows)
		}
		if err != nil {
			return c, err
		}
	}
	return nil, nil
}
