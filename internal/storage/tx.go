package storage

import (
	"maps"
	"slices"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
)

// Tx is the database's one write transaction. A call that fails changes nothing.
// It is for one goroutine at a time, and not for use after Commit or Rollback.
type Tx struct {
	db    *DB
	state *Snapshot // nil once the transaction has ended
}

// Snapshot returns the state with the transaction's writes so far. The caller releases it.
func (tx *Tx) Snapshot() *Snapshot { return tx.state.Retain() }

// Commit makes the writes durable and visible, or fails and undoes them. It ends the transaction.
func (tx *Tx) Commit() error {
	db := tx.db
	if tx.state == nil {
		return fault.Transaction.Errorf("the transaction has ended")
	}
	defer tx.Rollback()
	if db.isClosed() {
		return errClosed
	}
	if db.file != nil && tx.state != db.current {
		if err := db.writeCatalog(tx.state); err != nil {
			return err
		}
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	db.current, tx.state = tx.state, db.current // what Rollback releases is now the old state
	return nil
}

// Rollback undoes the writes and ends the transaction, unless it has ended.
func (tx *Tx) Rollback() {
	if tx.state == nil {
		return
	}
	tx.state.Release()
	tx.state = nil
	if tx.db.file != nil {
		const slack = 1 << 20 // so that small commits do not cut and grow the file by turns
		tx.db.file.Shrink(slack)
	}
	<-tx.db.writer
}

// Atomically runs change, and undoes the calls that it made if it fails.
func (tx *Tx) Atomically(change func() error) error {
	spare := tx.state.Retain()
	err := change()
	if err != nil {
		tx.state, spare = spare, tx.state
	}
	spare.Release()
	return err
}

// put stores o under key, or with a nil o removes what is there.
func (tx *Tx) put(key objectKey, o object) {
	objects := maps.Clone(tx.state.objects)
	if objects[key] = o; o == nil {
		delete(objects, key)
	}
	old := tx.state
	tx.state = newSnapshot(tx.db, objects)
	old.Release()
}

func (tx *Tx) checkName(kind Kind, name string) error {
	if o := tx.state.objects[keyOf(kind, name)]; o != nil && kindOf(o) != kind {
		return fault.Binding.Errorf("cannot create %s %q: a %s has that name", kind, name, kindOf(o))
	}
	return nil
}

func (tx *Tx) table(name string) (*Table, error) {
	if t := tx.state.Table(name); t != nil {
		return t, nil
	}
	return nil, fault.Binding.Errorf("table %q does not exist", name)
}

// Define stores a view or a graph, in place of any of that kind and name.
func (tx *Tx) Define(d Definition) error {
	if err := tx.checkName(d.Kind, d.Name); err != nil {
		return err
	}
	tx.put(d.key(), &d)
	return nil
}

// Drop removes an object.
func (tx *Tx) Drop(kind Kind, name string) error {
	switch o := tx.state.objects[keyOf(kind, name)]; {
	case o == nil:
		return fault.Binding.Errorf("%s %q does not exist", kind, name)
	case kindOf(o) != kind:
		return fault.Binding.Errorf("cannot drop %s %q: it is a %s", kind, name, kindOf(o))
	}
	tx.put(keyOf(kind, name), nil)
	return nil
}

// CreateTable stores a table with the given rows, which may be nil, in
// place of any table of that name. It returns how many rows there were.
func (tx *Tx) CreateTable(q *pipeline.Query, schema Schema, rows pipeline.Source) (int64, error) {
	if err := tx.checkName(KindTable, schema.Name); err != nil {
		return 0, err
	}
	n := len(schema.Fields)
	if n == 0 {
		return 0, fault.Binding.Errorf("table %q needs at least one column", schema.Name)
	}
	schema.NotNull = slices.Concat(schema.NotNull, make([]bool, n))[:n]
	for _, field := range schema.PrimaryKey {
		schema.NotNull[field] = true
	}
	t := newTable(tx.db, schema, nil, newSketches(schema.Fields))
	if rows == nil {
		tx.put(t.key(), t)
		return 0, nil
	}
	return tx.append(q, t, rows)
}
