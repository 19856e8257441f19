package database

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

const (
	postgresConnections = 16
	// migrationLock is the advisory lock under which replicas migrate in turn: "narad".
	migrationLock = 0x6e61726164
)

// OpenPostgres is Open for a PostgreSQL database. The tables lie in a schema of
// their own, named space, so a board and a collector can share one database.
func OpenPostgres(ctx context.Context, url, space string, schemas ...Schema) (*DB, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, errors.New("the database's URL is malformed; write it like postgres://USER:PASSWORD@HOST/DATABASE")
	}
	name := fmt.Sprintf("%s on %s", config.Database, config.Host)
	config.RuntimeParams["search_path"] = space
	// Whatever the server's default, a commit must be on disk when it returns.
	config.RuntimeParams["synchronous_commit"] = "on"
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("opening the database %s: %w", name, err)
	}
	defer conn.Close(context.WithoutCancel(ctx)) // which frees the lock
	if _, err := conn.Exec(ctx, fmt.Sprintf("SELECT pg_advisory_lock(%d); CREATE SCHEMA IF NOT EXISTS %s", migrationLock, pgx.Identifier{space}.Sanitize())); err != nil {
		return nil, fmt.Errorf("preparing the database %s: %w; its user must own it", name, err)
	}
	shared := &pool{DB: stdlib.OpenDB(*config)}
	shared.SetMaxOpenConns(postgresConnections)
	shared.SetMaxIdleConns(postgresConnections)
	return (&DB{Querier{pool: shared}, shared, shared}).prepare(ctx, name, schemas, goose.DialectPostgres)
}
