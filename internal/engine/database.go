// Package engine executes statements: it takes text through parsing, binding, optimizing and
// running, and keeps the transactions and settings around them. The Go API and the command line
// are both thin layers over it.
//
// The package is part of the engine and is not offered as API.
package engine

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/storage"
	"github.com/trigon/trigon/pgq"
)

// Options say how a database is opened.
type Options struct {
	ReadOnly bool
	// Settings are values as SET takes them, by name. RESET returns to them.
	Settings map[string]string

	// For tests, to reach at small sizes what otherwise needs large ones.
	ChunkRows, PageSize int
	AlwaysSpill         bool
	NoOptimizer         bool
	// ValidatePlans is for tests too: it checks a plan after each rule of the optimizer.
	ValidatePlans bool
}

// Database is an open database. It is safe for concurrent use.
type Database struct {
	pool      *buffermgr.Pool
	store     *storage.DB
	memo      pgq.Memo
	optimizes bool

	initial *config
	config  atomic.Pointer[config]

	mu       sync.Mutex
	closed   bool
	sessions map[*Session]struct{} // those in a transaction
	running  map[*execution]struct{}
	idle     sync.WaitGroup
}

// ErrClosed is the error of a statement on a closed database or session.
var ErrClosed = fault.Transaction.Errorf("the database is closed")

// Open opens or creates the database file at path or, if path is empty, a database in memory.
func Open(path string, options Options) (*Database, error) {
	initial, err := newConfig(options)
	if err != nil {
		return nil, explainError(err, "")
	}
	pool := buffermgr.NewPool(buffermgr.Config{Limit: initial.memoryLimit, TempDir: initial.tempDir, PageSize: options.PageSize, AlwaysSpill: options.AlwaysSpill})
	store, err := storage.Open(path, pool, storage.Options{ReadOnly: options.ReadOnly})
	if err != nil {
		pool.Close()
		return nil, explainError(err, "")
	}
	db := &Database{pool: pool, store: store, optimizes: !options.NoOptimizer, initial: initial, sessions: map[*Session]struct{}{}, running: map[*execution]struct{}{}}
	db.config.Store(initial)
	return db, nil
}

// Pool returns the database's memory budget.
func (db *Database) Pool() *buffermgr.Pool { return db.pool }

// Close cancels running statements and waits for them, rolls back open transactions, and frees
// all memory. Closing again does nothing.
func (db *Database) Close() error {
	db.mu.Lock()
	if db.closed {
		db.mu.Unlock()
		return nil
	}
	db.closed = true
	for x := range db.running {
		x.cancel(ErrClosed)
	}
	db.mu.Unlock()
	db.idle.Wait()

	db.mu.Lock()
	sessions := maps.Clone(db.sessions)
	db.mu.Unlock()
	for session := range sessions {
		session.Close()
	}
	defer db.pool.Close()
	return explainError(db.store.Close(), "")
}

// Check reads the whole database and verifies it.
func (db *Database) Check(ctx context.Context) error {
	session := db.NewSession()
	defer session.Close()
	return session.execute(ctx, "", func(x *execution) error { return db.store.Check(x.query) })
}

// enter admits a statement, which must leave again.
func (db *Database) enter(x *execution) error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed {
		return ErrClosed
	}
	db.running[x] = struct{}{}
	db.idle.Add(1)
	return nil
}

func (db *Database) leave(x *execution) {
	db.mu.Lock()
	defer db.mu.Unlock()
	delete(db.running, x)
	db.idle.Done()
}
