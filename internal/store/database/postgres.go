package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

const (
	// postgresConnections is the size of each pool. Writers have their own, so that
	// those who wait for a lock keep no reader waiting.
	postgresConnections = 8
	// trustedIdle is how long after its last use a connection is taken without a ping. No server
	// restarts so fast, so once it is back no request meets a dead connection.
	trustedIdle = 50 * time.Millisecond
	// migrationLock is the advisory lock under which replicas migrate in turn: "narad".
	migrationLock = 0x6e61726164
)

// sessionSettings override the server's defaults.
var sessionSettings = map[string]string{
	"synchronous_commit":            "on", // a commit is on disk when it returns
	"default_transaction_isolation": "read committed",
	"client_encoding":               "UTF8",
	// A replica that hangs must not keep an election locked.
	"idle_in_transaction_session_timeout": "2min",
	// An election grows from nothing to millions of rows faster than the statistics
	// follow. Every query has its index, so plans must not depend on them.
	"plan_cache_mode":   "force_generic_plan",
	"enable_seqscan":    "off",
	"enable_bitmapscan": "off",
	"jit":               "off",
}

// connect returns a session, and a name for its database that holds no password.
func connect(ctx context.Context, url, space string) (conn *pgx.Conn, name string, err error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, "", errors.New("the database's URL is malformed; write it like postgres://USER:PASSWORD@HOST/DATABASE")
	}
	name = fmt.Sprintf("%s on %s", config.Database, config.Host)
	config.RuntimeParams["search_path"] = space
	maps.Copy(config.RuntimeParams, sessionSettings)
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	if conn, err = pgx.ConnectConfig(ctx, config); err != nil {
		err = fmt.Errorf("opening the database %s: %w", name, err)
	}
	return conn, name, err
}

// HasSpace reports whether OpenPostgres has been used with a space.
func HasSpace(ctx context.Context, url, space string) (has bool, err error) {
	conn, _, err := connect(ctx, url, space)
	if err != nil {
		return false, err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	err = conn.QueryRow(ctx, `SELECT EXISTS (SELECT 1 FROM pg_namespace WHERE nspname = $1)`, space).Scan(&has)
	return has, err
}

// OpenPostgres is Open for a PostgreSQL database. The tables lie in a schema of
// their own, named space, so a board and a collector can share one database.
func OpenPostgres(ctx context.Context, url, space string, schemas ...Schema) (*DB, error) {
	conn, name, err := connect(ctx, url, space)
	if err != nil {
		return nil, err
	}
	config := conn.Config()
	defer conn.Close(context.WithoutCancel(ctx)) // which frees the lock
	if encoding := conn.PgConn().ParameterStatus("server_encoding"); encoding != "UTF8" {
		return nil, fmt.Errorf("the database %s has the encoding %s; create one with `createdb --encoding UTF8 --template template0`", name, encoding)
	}
	if _, err := conn.Exec(ctx, fmt.Sprintf("SELECT pg_advisory_lock(%d); CREATE SCHEMA IF NOT EXISTS %s", migrationLock, pgx.Identifier{space}.Sanitize())); err != nil {
		return nil, fmt.Errorf("preparing the database %s: %w; its user must own it", name, err)
	}
	open := func() *pool {
		connector := stdlib.GetConnector(*config, stdlib.OptionShouldPing(func(_ context.Context, c stdlib.ShouldPingParams) bool {
			return c.IdleDuration > trustedIdle
		}))
		p := &pool{DB: sql.OpenDB(connector), postgres: true, connector: connector}
		p.SetMaxOpenConns(postgresConnections)
		p.SetMaxIdleConns(postgresConnections)
		return p
	}
	writer := open()
	config = config.Copy()
	config.RuntimeParams["default_transaction_read_only"] = "on"
	readers := open()
	return (&DB{Querier: Querier{pool: readers}, readers: readers, writer: writer}).prepare(ctx, name, schemas, goose.DialectPostgres)
}
