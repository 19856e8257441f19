package database

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrUnavailable marks a failure that says nothing against the request: the database
// is down, full or busy. A change that fails with it may have been committed.
var ErrUnavailable = errors.New("the database is unavailable")

// outageStates start PostgreSQL's codes for a lost connection, a read-only standby, a
// transaction that idled or deadlocked, a lack of resources, a shutdown and a disk fault.
var outageStates = []string{"08", "25006", "25P03", "40", "53", "57", "58"}

// lostConnection is what the driver says when the server goes in the middle of a statement.
var lostConnection = []error{pgconn.ErrConnClosed, driver.ErrBadConn, io.EOF, io.ErrUnexpectedEOF}

// mark adds ErrUnavailable to a driver's error, where it applies.
func mark(err error) error {
	if err == nil || errors.Is(err, context.Canceled) || !outage(err) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

func outage(err error) bool {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return slices.Contains([]int{sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR}, e.Code()&0xff)
	}
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return slices.ContainsFunc(outageStates, func(state string) bool { return strings.HasPrefix(e.Code, state) })
	}
	_, network := errors.AsType[net.Error](err)
	return network || pgconn.SafeToRetry(err) || slices.ContainsFunc(lostConnection, func(lost error) bool { return errors.Is(err, lost) })
}

func deadlocked(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "40P01"
}
