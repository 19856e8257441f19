package people

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"narad/internal/store/database"
	"narad/internal/store/ledger"
)

// SetRoundSize lasts until a test ends, which must not run in parallel.
func SetRoundSize(t *testing.T, size uint64) {
	before := roundSize
	roundSize = size
	t.Cleanup(func() { roundSize = before })
}

func TestSQLiteFindsAVoterWithoutReadingTheList(t *testing.T) {
	db, err := database.Open(t.Context(), filepath.Join(t.TempDir(), "board.db"), ledger.Schema, database.Schema{Name: "board", Migrations: os.DirFS("..")})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var step string
	var searches int
	err = db.Each(t.Context(), database.Into{new(int), new(int), new(int), &step}, func() {
		if strings.Contains(step, "(election=? AND ") {
			searches++
		} else if strings.Contains(step, "people") {
			t.Errorf("the plan has the step %q", step)
		}
	}, `EXPLAIN QUERY PLAN `+selectResembling, "", "", "", "")
	if err != nil || searches != 3 {
		t.Errorf("the plan has %d searches: %v", searches, err)
	}
}
