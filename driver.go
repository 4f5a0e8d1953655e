package trigon

import (
	"context"
	"database/sql"
	"database/sql/driver"

	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/internal/fault"
)

func init() { sql.Register("trigon", sqlDriver{}) }

type sqlDriver struct{}

// OpenConnector opens the one database that all connections of a pool share.
func (sqlDriver) OpenConnector(name string) (driver.Connector, error) {
	db, err := Open(name)
	if err != nil {
		return nil, err
	}
	return owningConnector{connector{db}}, nil
}

// Open is for callers without a pool: the connection has a database of its own.
func (sqlDriver) Open(name string) (driver.Conn, error) {
	db, err := Open(name)
	if err != nil {
		return nil, err
	}
	return &conn{db: db, session: db.engine.NewSession(), ownsDB: true}, nil
}

// Connector lets [database/sql.OpenDB] use the database, for transactions, prepared statements
// and scanning. Closing that pool leaves the database open.
func (db *DB) Connector() driver.Connector { return connector{db} }

type connector struct{ db *DB }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	return &conn{db: c.db, session: c.db.engine.NewSession()}, nil
}

func (connector) Driver() driver.Driver { return sqlDriver{} }

type owningConnector struct{ connector }

func (c owningConnector) Close() error { return c.db.Close() }

type conn struct {
	db      *DB
	session *engine.Session
	ownsDB  bool
}

func (c *conn) Close() error {
	if c.session.Close(); c.ownsDB {
		return c.db.Close()
	}
	return nil
}

func (c *conn) Ping(ctx context.Context) error {
	_, err := c.session.Objects(ctx)
	return publicError(err)
}

// IsValid keeps a connection with a stray BEGIN out of the pool, where it would block all writers.
func (c *conn) IsValid() bool { return !c.session.InTransaction() }

// ResetSession is IsValid for a connection that is used again at once. Having both also lets the
// pool keep a connection whose transaction a context has ended.
func (c *conn) ResetSession(context.Context) error {
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	return nil
}

// CheckNamedValue lets every type through to valueOf.
func (*conn) CheckNamedValue(arg *driver.NamedValue) error {
	if arg.Name != "" {
		return publicError(fault.Unsupported.Errorf("named parameters are not supported; write ? or $1"))
	}
	return nil
}

func (c *conn) Begin() (driver.Tx, error) { return c.BeginTx(context.Background(), driver.TxOptions{}) }

// BeginTx always gives a serializable transaction. Asking for that by name takes the writer's
// turn at once, which rules out conflicts.
func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	level, access := sql.IsolationLevel(options.Isolation), engine.Deferred
	if level < sql.LevelDefault || level > sql.LevelLinearizable {
		return nil, publicError(fault.Unsupported.Errorf("isolation level %d is not supported", options.Isolation))
	}
	if options.ReadOnly {
		access = engine.ReadOnly
	} else if level >= sql.LevelSerializable {
		access = engine.Immediate
	}
	if err := c.session.Begin(ctx, access); err != nil {
		return nil, publicError(err)
	}
	return tx{c.session}, nil
}

type tx struct{ session *engine.Session }

func (t tx) Commit() error   { return publicError(t.session.Commit()) }
func (t tx) Rollback() error { return publicError(t.session.Rollback()) }

func (c *conn) ExecContext(ctx context.Context, statements string, args []driver.NamedValue) (driver.Result, error) {
	changed, err := execScript(ctx, c.session, statements, unnamed(args))
	return driver.RowsAffected(changed), err
}

func (c *conn) Prepare(query string) (driver.Stmt, error) {
	statement, err := c.session.Prepare(query)
	if err != nil {
		return nil, publicError(err)
	}
	return stmt{c.db, statement}, nil
}

func unnamed(args []driver.NamedValue) []any {
	values := make([]any, len(args))
	for i, arg := range args {
		values[i] = arg.Value
	}
	return values
}

type stmt struct {
	db        *DB
	statement *engine.Statement
}

func (stmt) Close() error    { return nil }
func (s stmt) NumInput() int { return s.statement.Parameters() }

func (s stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	changed, err := exec(ctx, s.statement, unnamed(args))
	return driver.RowsAffected(changed), publicError(err)
}

func (s stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := s.db.start(ctx, s.statement, unnamed(args))
	if err != nil {
		return nil, err
	}
	return &sqlRows{batches: rows}, nil
}

func (s stmt) Exec(args []driver.Value) (driver.Result, error) {
	return s.ExecContext(context.Background(), named(args))
}

func (s stmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), named(args))
}

func named(args []driver.Value) []driver.NamedValue {
	values := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		values[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return values
}
