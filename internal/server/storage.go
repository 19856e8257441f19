package server

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"narad/internal/account"
	"narad/internal/board"
	"narad/internal/collector"
	"narad/internal/database"
	"narad/internal/mail"
	"narad/internal/solana/outbox"
)

// A Role is a service with a database of its own.
type Role string

// The roles. Each names its SQLite file, or its schema in PostgreSQL.
const (
	BoardRole     Role = "board"
	CollectorRole Role = "collector"
)

func (r Role) schemas() []database.Schema {
	if r == CollectorRole {
		return collector.Schemas
	}
	return slices.Concat(board.Schemas, []database.Schema{mail.Schema, outbox.Schema})
}

// File returns the path of a role's SQLite file.
func (c Config) File(role Role) string { return filepath.Join(c.Data, string(role)+".db") }

// KeyDir returns the folder of the collector's keys.
func (c Config) KeyDir() string { return filepath.Join(c.Data, collectorKeys) }

// OpenDatabase opens a role's database, and creates it if there is none.
func (c Config) OpenDatabase(ctx context.Context, role Role) (*database.DB, error) {
	switch scheme, _, _ := strings.Cut(c.Database, "://"); scheme {
	case "":
		return database.Open(ctx, c.File(role), role.schemas()...)
	case "postgres", "postgresql":
		return database.OpenPostgres(ctx, c.Database, "narad_"+string(role), role.schemas()...)
	default:
		return nil, errors.New("--database takes a postgres:// URL; for SQLite, leave it out and name a folder with --data")
	}
}

// OpenAccounts opens the accounts of a board, whether or not it is running.
func OpenAccounts(ctx context.Context, config Config) (*account.Accounts, *database.DB, error) {
	if _, err := os.Stat(config.File(BoardRole)); err != nil && config.Database == "" {
		return nil, nil, fmt.Errorf("there is no board in the folder %s; run `narad serve` first, or name its folder with --data", config.Data)
	}
	db, err := config.OpenDatabase(ctx, BoardRole)
	if err != nil {
		return nil, nil, err
	}
	return account.New(db, time.Now), db, nil
}
