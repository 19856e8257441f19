package database

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

func TestOnlyOutagesAreMarked(t *testing.T) {
	for cause, want := range map[error]bool{
		pgconn.ErrConnClosed: true, driver.ErrBadConn: true, io.EOF: true, io.ErrUnexpectedEOF: true, net.ErrClosed: true,
		&pgconn.PgError{Code: "57P01"}: true,
		&pgconn.PgError{Code: "23505"}: false, context.Canceled: false, errors.New("a wrong argument"): false,
	} {
		err := mark(fmt.Errorf("a query: %w", cause))
		if errors.Is(err, ErrUnavailable) != want || !errors.Is(err, cause) {
			t.Errorf("%v became %v", cause, err)
		}
	}
}
