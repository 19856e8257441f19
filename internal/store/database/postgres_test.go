package database

import (
	"errors"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"narad/internal/testkit/pgtest"
)

func openPostgres(t *testing.T, url string) *DB {
	t.Helper()
	db, err := OpenPostgres(t.Context(), url, "test", schema(2))
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func TestBothDatabasesTakeAnyTextAndWriteOnlyInUpdates(t *testing.T) {
	for _, db := range []*DB{open(t, filepath.Join(t.TempDir(), "test.db"), 1), openPostgres(t, pgtest.Database(t))} {
		check(t, db.Write(t.Context(), `INSERT INTO t1 VALUES ($1)`, "a\x00é\xff"))
		var stored string
		_, err := db.Get(t.Context(), Into{&stored}, `SELECT v FROM t1 WHERE v = $1`, "a\x00é\xff")
		if err != nil || stored != "a\uFFFDé\uFFFD" {
			t.Errorf("got %q, %v", stored, err)
		}
		if db.Exec(t.Context(), insert) == nil {
			t.Error("a reader wrote")
		}
		if err := db.Write(t.Context(), `INSERT INTO absent VALUES ('')`); err == nil || errors.Is(err, ErrUnavailable) {
			t.Errorf("a wrong query gives %v", err)
		}
	}
}

func TestConnectionsThatDiedInThePoolFailNoQuery(t *testing.T) {
	url, ctx := pgtest.Database(t), t.Context()
	db := openPostgres(t, url)
	admin, _, err := connect(ctx, url, "test")
	check(t, err)
	defer admin.Close(ctx)
	use := func() {
		_, err := db.Get(ctx, Into{new(int)}, `SELECT 1`)
		check(t, errors.Join(err, db.Write(ctx, insert)))
	}
	use()
	use() // a connection's first reuse is always pinged
	_, err = admin.Exec(ctx, `SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
	check(t, err)
	time.Sleep(2 * trustedIdle)
	use()
}

func TestReplicasStartTogetherAndTakeTurns(t *testing.T) {
	url, ctx := pgtest.Database(t), t.Context()
	var replicas errgroup.Group
	for range 3 {
		replicas.Go(func() error {
			db, err := OpenPostgres(ctx, url, "test", schema(2))
			if err != nil {
				return err
			}
			return errors.Join(db.Serial("first").Update(ctx, func(q Querier) error {
				if taken, err := q.Get(ctx, Into{new(int)}, `SELECT 1 FROM t1`); taken || err != nil {
					return err
				}
				time.Sleep(500 * time.Millisecond) // for the others to arrive
				return q.Exec(ctx, insert)
			}), db.Close())
		})
	}
	check(t, replicas.Wait())
	if n := rows(t, openPostgres(t, url)); n != 1 {
		t.Errorf("%d replicas came first", n)
	}
}

func TestAWriteThatLosesADeadlockRunsAgain(t *testing.T) {
	db, ctx := openPostgres(t, pgtest.Database(t)), t.Context()
	check(t, db.Write(ctx, `INSERT INTO t1 VALUES ('a'), ('b')`))
	var write errgroup.Group
	check(t, db.Update(ctx, func(q Querier) error {
		check(t, q.Exec(ctx, `SET LOCAL deadlock_timeout = '1min'`)) // so that the other loses
		check(t, q.Exec(ctx, `UPDATE t1 SET v = v WHERE v = 'b'`))
		write.Go(func() error { return db.Write(ctx, `DELETE FROM t1`) })
		for waiting := false; !waiting; time.Sleep(10 * time.Millisecond) {
			_, err := db.Get(ctx, Into{&waiting}, `SELECT COUNT(*) > 0 FROM pg_locks WHERE NOT granted`)
			check(t, err)
		}
		return q.Exec(ctx, `UPDATE t1 SET v = v WHERE v = 'a'`)
	}))
	if err := write.Wait(); err != nil || rows(t, db) != 0 {
		t.Errorf("got %v and %d rows", err, rows(t, db))
	}
}
