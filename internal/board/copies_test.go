package board

import (
	"path/filepath"
	"slices"
	"testing"

	"narad/internal/store/database"
	"narad/internal/testkit/electiontest"
	"narad/internal/testkit/pgtest"
)

func TestCopiesAreErasedInStepsAndOnlyTheElectionsOwn(t *testing.T) {
	ctx := t.Context()
	for _, db := range []*database.DB{
		electiontest.Must(database.Open(ctx, filepath.Join(t.TempDir(), "board.db"), Schemas...)),
		electiontest.Must(database.OpenPostgres(ctx, pgtest.Database(t), "narad_board", Schemas...)),
	} {
		t.Cleanup(func() { _ = db.Close() })
		err := db.Update(ctx, func(q database.Querier) (err error) {
			for i := 0; i < 64 && err == nil; i++ {
				err = q.Exec(ctx, `INSERT INTO envelope_copies VALUES ('ours', $1, $1, $1), ('theirs', $1, $1, $1)`, []byte{byte(4*i + 3), 0xff})
			}
			return err
		})
		var left []int
		count := func(reference string) {
			var n int
			electiontest.Must(db.Get(ctx, database.Into{&n}, `SELECT COUNT(*) FROM envelope_copies WHERE election = $1`, reference))
			left = append(left, n)
		}
		if err == nil {
			err = New(Config{DB: db}).eraseCopies(ctx, "ours", 3*copiesPerStep, func(float64) { count("ours") })
		}
		count("ours")
		if count("theirs"); err != nil || !slices.Equal(left, []int{48, 32, 16, 0, 64}) {
			t.Errorf("the copies left were %v: %v", left, err)
		}
	}
}
