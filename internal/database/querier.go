package database

import (
	"context"
	"database/sql"
	"errors"
)

// A Querier runs queries, inside a transaction or outside. Queries are constant
// strings with the placeholders $1, $2 and so on, and are prepared once.
type Querier struct {
	pool *pool
	tx   *transaction
}

type transaction struct {
	*sql.Tx
	statements map[string]*sql.Stmt
}

func (q Querier) prepare(ctx context.Context, query string) (stmt *sql.Stmt, err error) {
	if q.tx != nil {
		if stmt = q.tx.statements[query]; stmt == nil {
			stmt, err = q.tx.PrepareContext(ctx, query)
			q.tx.statements[query] = stmt
		}
		return stmt, err
	}
	cached, ok := q.pool.statements.Load(query)
	if !ok {
		if stmt, err = q.pool.PrepareContext(ctx, query); err != nil {
			return nil, err
		}
		if cached, ok = q.pool.statements.LoadOrStore(query, stmt); ok {
			_ = stmt.Close()
		}
	}
	return cached.(*sql.Stmt), nil
}

// Exec runs a statement that returns no rows.
func (q Querier) Exec(ctx context.Context, query string, args ...any) error {
	_, err := q.Count(ctx, query, args...)
	return err
}

// Count is Exec, and returns how many rows the statement changed.
func (q Querier) Count(ctx context.Context, query string, args ...any) (int64, error) {
	stmt, err := q.prepare(ctx, query)
	if err != nil {
		return 0, err
	}
	// Statements are short. Watching ctx would cost a goroutine each.
	result, err := stmt.ExecContext(context.WithoutCancel(ctx), args...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// Into lists the destinations of a row's columns.
type Into []any

// Each scans every row of a query into the same destinations, and calls visit
// after each. Visit must not query: it holds a connection.
func (q Querier) Each(ctx context.Context, into Into, visit func(), query string, args ...any) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	stmt, err := q.prepare(ctx, query)
	if err != nil {
		return err
	}
	rows, err := stmt.QueryContext(context.WithoutCancel(ctx), args...)
	if err != nil {
		return err
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(into...); err == nil {
			visit()
		}
	}
	return errors.Join(err, rows.Err(), rows.Close())
}

// Get scans the one row of a query, and reports whether there was one.
func (q Querier) Get(ctx context.Context, into Into, query string, args ...any) (found bool, err error) {
	err = q.Each(ctx, into, func() { found = true }, query, args...)
	return found, err
}
