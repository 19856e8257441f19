package database

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"narad/internal/testkit/pgtest"
)

func TestBothDatabasesWriteAndFindManyRowsAsTheyWouldOne(t *testing.T) {
	ctx := t.Context()
	for _, db := range []*DB{open(t, filepath.Join(t.TempDir(), "test.db"), 1), openPostgres(t, pgtest.Database(t))} {
		check(t, db.Write(ctx, `CREATE TABLE many (scope TEXT, name TEXT, n BIGINT, data BYTEA, odd BOOLEAN, PRIMARY KEY (scope, name))`))
		write := func(query, scope string, rows [][]any) error {
			return db.Update(ctx, func(q Querier) error { return q.ExecRows(ctx, query, scope, rows) })
		}
		const insertion = `INSERT INTO many (scope, name, n, data, odd) VALUES ($1, $2, $3, $4, $5)`
		var rows, changes [][]any
		var names, want []string
		for i := range 2*keysPerQuery + 7 {
			name := fmt.Sprintf(`{"%d\", NULL}`+"\x00", i)
			rows, names = append(rows, []any{name, uint64(i), []byte{byte(i)}, i%2 == 1}), append(names, name, "no "+name)
			changes = append(changes, []any{name, i % 100, []byte{0, byte(i)}}) // which misses from 100 on
			if i < 100 {
				want = append(want, fmt.Sprintf("%d %x %t", i, []byte{0, byte(i)}, i%2 == 1))
			} else {
				want = append(want, fmt.Sprintf("%d %x %t", i, []byte{byte(i)}, i%2 == 1))
			}
		}
		check(t, errors.Join(write(insertion, "ours", rows), write(insertion, "theirs", rows)))
		check(t, write(`UPDATE many SET data = $4 WHERE scope = $1 AND name = $2 AND n = $3`, "ours", changes))
		if write(insertion, "ours", rows[:2]) == nil || write(insertion, "ours", rows[:rowsPerStatement]) == nil {
			t.Error("rows were stored twice")
		}
		var alike [][]any // in all but the name and one n
		for i := range rowsPerStatement {
			alike, names = append(alike, []any{fmt.Sprint("alike", i), i / (rowsPerStatement - 1), []byte{9}, true}), append(names, fmt.Sprint("alike", i))
			want = append(want, fmt.Sprintf("%d 09 true", i/(rowsPerStatement-1)))
		}
		check(t, write(insertion, "ours", alike))
		var got []string
		var n int
		var data []byte
		var odd bool
		check(t, EachOf(ctx, db.Querier, Into{&n, &data, &odd}, func() { got = append(got, fmt.Sprintf("%d %x %t", n, data, odd)) },
			`SELECT n, data, odd FROM many WHERE scope = $1 AND name = $2`, "ours", names))
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestReplicasDoLongWorkInTurn(t *testing.T) {
	url, ctx := pgtest.Database(t), t.Context()
	first, second := openPostgres(t, url), openPostgres(t, url)
	nothing := func() error { return nil }
	check(t, first.Alone(ctx, "job", func() error {
		brief, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
		defer cancel()
		if second.Alone(brief, "job", nothing) == nil {
			t.Error("both had the turn")
		}
		return second.Alone(ctx, "another job", nothing)
	}))
	check(t, second.Alone(ctx, "job", nothing))
}
