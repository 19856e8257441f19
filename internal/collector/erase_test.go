package collector

import (
	"path/filepath"
	"testing"

	"narad/internal/store/database"
	"narad/internal/testkit/electiontest"
)

func TestEnvelopesAreErasedInStepsAndOnlyTheElectionsOwn(t *testing.T) {
	const size = 3*envelopesPerStep + 5
	ctx := t.Context()
	c := &Collector{db: electiontest.Must(database.Open(ctx, filepath.Join(t.TempDir(), "collector.db"), Schemas...))}
	defer c.db.Close()
	for _, position := range []int{3, envelopesPerStep + 2, envelopesPerStep + 3, size - 1} {
		if err := c.db.Write(ctx, `INSERT INTO envelopes VALUES ('ours', $1, ''), ('theirs', $1, '')`, position); err != nil {
			t.Fatal(err)
		}
	}
	c.shares.Store("ours", collectingShare)
	err := c.eraseEnvelopes(ctx, "ours", size)
	var all, theirs int
	electiontest.Must(c.db.Get(ctx, database.Into{&all, &theirs}, `SELECT COUNT(*), SUM(election = 'theirs') FROM envelopes`))
	if share := c.Share("ours"); err != nil || all != 4 || theirs != 4 || share <= collectingShare || share > 1 {
		t.Errorf("%d envelopes are left, %d of them another election's, at a share of %v: %v", all, theirs, share, err)
	}
}
