package database

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The functions here do for many rows what a query does for one, without a round trip for
// each. They keep the query's own way to its row, so that no statistics can turn it into a scan.

// How many keys and rows SQLite is given at a time.
const keysPerQuery, rowsPerStatement = 100, 50

var (
	placeholder = regexp.MustCompile(`\$(\d\d|[2-9])`)
	insertion   = regexp.MustCompile(`(?s)^\s*(INSERT INTO .*) VALUES \((.*)\)$`)
	updating    = regexp.MustCompile(`(?s)^\s*UPDATE (\w+) SET (.*) WHERE (.*)$`)
)

// EachOf is Each for every one of keys, in any order. The query selects from one table. It
// has $1, for scope, once and after its FROM, and $2 for the key.
func EachOf[K string | []byte](ctx context.Context, q Querier, into Into, visit func(), query, scope string, keys []K) error {
	if len(keys) == 0 {
		return nil
	}
	if len(keys) == 1 {
		return q.Each(ctx, into, visit, query, scope, keys[0])
	}
	query = placeholder.ReplaceAllString(query, "given.column1")
	values := make([]any, len(keys))
	for i, key := range keys {
		values[i] = key
	}
	if q.pool.postgres {
		column, err := arrayOf(values)
		if err != nil {
			return err
		}
		return q.Each(ctx, into, visit, `SELECT found.* FROM unnest($2::`+column.kind+`[]) given (column1), LATERAL (`+query+` OFFSET 0) found`, scope, column)
	}
	query = strings.NewReplacer(" FROM ", " FROM (VALUES (?)"+strings.Repeat(", (?)", keysPerQuery-1)+") given CROSS JOIN ", "$1", "?").Replace(query)
	for chunk := range slices.Chunk(values, keysPerQuery) {
		args := make([]any, keysPerQuery+1) // NULL matches nothing
		copy(args, chunk)
		args[keysPerQuery] = scope
		if err := q.Each(ctx, into, visit, query, args...); err != nil {
			return err
		}
	}
	return nil
}

// ExecRows is Exec for every one of rows, which holds the arguments from $2 on and no NULL. The
// query is a plain INSERT … VALUES (…), or an UPDATE … SET … WHERE … of at most one row, which no
// other of rows names. After an error, the transaction must fail.
func (q Querier) ExecRows(ctx context.Context, query, scope string, rows [][]any) error {
	args := []any{scope}
	if !q.pool.postgres && len(rows) >= rowsPerStatement {
		whole := len(rows) - len(rows)%rowsPerStatement
		if err := q.execChunks(ctx, query, scope, rows[:whole]); err != nil {
			return err
		}
		rows = rows[whole:]
	}
	if !q.pool.postgres || len(rows) < 2 {
		for _, row := range rows {
			if err := q.Exec(ctx, query, append(args[:1], row...)...); err != nil {
				return err
			}
		}
		return nil
	}
	var arrays, names []string
	values := make([]any, len(rows))
	for c := range rows[0] {
		for i, row := range rows {
			values[i] = row[c]
		}
		column, err := arrayOf(values)
		if err != nil {
			return err
		}
		args, arrays, names = append(args, column), append(arrays, fmt.Sprintf("$%d::%s[]", c+2, column.kind)), append(names, fmt.Sprint("column", c+2))
	}
	given := fmt.Sprintf("unnest(%s) given (%s)", strings.Join(arrays, ", "), strings.Join(names, ", "))
	query = placeholder.ReplaceAllString(query, "given.column$1")
	if m := insertion.FindStringSubmatch(query); m != nil {
		return q.Exec(ctx, fmt.Sprintf(`%s SELECT %s FROM %s`, m[1], m[2], given), args...)
	}
	if m := updating.FindStringSubmatch(query); m != nil {
		// The condition comes again, where no index can serve it, for a row that changes meanwhile.
		return q.Exec(ctx, fmt.Sprintf(`UPDATE %s SET %s FROM %s WHERE %[1]s.ctid = (SELECT ctid FROM %[1]s WHERE %[4]s) AND COALESCE(%[4]s, FALSE)`, m[1], m[2], given, m[3]), args...)
	}
	return errNotForRows(query)
}

// execChunks is ExecRows on SQLite, for a multiple of rowsPerStatement. An argument costs about as
// much as an index, so a column that is the same in all rows is given once a statement.
func (q Querier) execChunks(ctx context.Context, query, scope string, rows [][]any) error {
	args, shared, names := []any{scope}, "$1", map[string]string{}
	var varying []int
	for c, first := range rows[0] {
		name := fmt.Sprint("$", c+2)
		if c == 0 || slices.ContainsFunc(rows, func(row []any) bool { return !equal(row[c], first) }) {
			varying = append(varying, c)
			names[name] = fmt.Sprint("given.column", len(varying))
		} else {
			args = append(args, first)
			names[name] = fmt.Sprint("$", len(args))
			shared += ", " + names[name]
		}
	}
	row := "(?" + strings.Repeat(", ?", len(varying)-1) + ")"
	given := "(VALUES " + row + strings.Repeat(", "+row, rowsPerStatement-1) + ") given"
	query = placeholder.ReplaceAllStringFunc(query, func(name string) string { return names[name] })
	// OR FAIL saves SQLite a journal for the statement.
	if m := insertion.FindStringSubmatch(query); m != nil {
		query = fmt.Sprintf(`INSERT OR FAIL%s SELECT %s FROM %s`, strings.TrimPrefix(m[1], "INSERT"), m[2], given)
	} else if m := updating.FindStringSubmatch(query); m != nil {
		query = fmt.Sprintf(`UPDATE OR FAIL %s SET %s FROM %s WHERE %[1]s.rowid = (SELECT rowid FROM %[1]s WHERE %[4]s)`, m[1], m[2], given, m[3])
	} else {
		return errNotForRows(query)
	}
	query = "WITH shared AS (SELECT " + shared + ") " + query // arguments are numbered as they first appear
	for chunk := range slices.Chunk(rows, rowsPerStatement) {
		all := slices.Grow(slices.Clone(args), len(chunk)*len(varying))
		for _, row := range chunk {
			for _, c := range varying {
				all = append(all, row[c])
			}
		}
		if err := q.Exec(ctx, query, all...); err != nil {
			return err
		}
	}
	return nil
}

func errNotForRows(query string) error {
	return fmt.Errorf("this query cannot be run for many rows: %s", query)
}

func equal(a, b any) bool {
	if first, ok := a.([]byte); ok {
		second, ok := b.([]byte)
		return ok && bytes.Equal(first, second)
	}
	return a == b
}

// An array is an argument that PostgreSQL's driver takes as it is.
type array struct {
	kind   string
	values any
}

func arrayOf(values []any) (a array, err error) {
	for i := range values {
		if values[i], err = convert(values[i]); err != nil {
			return a, err
		}
	}
	switch values[0].(type) {
	case string:
		return typed[string]("text", values)
	case []byte:
		return typed[[]byte]("bytea", values)
	case bool:
		return typed[bool]("boolean", values)
	}
	return typed[int64]("bigint", values)
}

func typed[T any](kind string, values []any) (array, error) {
	all := make([]T, len(values))
	for i, value := range values {
		var ok bool
		if all[i], ok = value.(T); !ok {
			return array{}, fmt.Errorf("a column of %s holds a %T", kind, value)
		}
	}
	return array{kind, all}, nil
}
