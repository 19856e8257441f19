package people_test

import (
	"net/http"
	"slices"
	"testing"

	"narad/api"
	"narad/ballot"
	"narad/election"
	"narad/internal/board/people"
	"narad/internal/store/database"
	"narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
)

func TestALongListIsEnrolledInRoundsThatIgnoreItsOrder(t *testing.T) {
	const voters = 240
	people.SetRoundSize(t, voters/3)
	site, ctx := servertest.Start(t, servertest.Apart), t.Context()
	e := site.Draft(electiontest.Definition(), voters)
	e.Open()
	log := electiontest.Must(site.Board.Board.OpenLog(ctx, e.Link.Reference))
	if log.State.RollChanges != 3 || log.State.Voters != voters {
		t.Fatalf("%d changes brought %d voters", log.State.RollChanges, log.State.Voters)
	}
	changeOf := map[election.Hash]uint32{}
	for _, row := range electiontest.Must(log.Events(2)) {
		change := electiontest.Must(log.Rules.ParseRollChange(electiontest.Must(election.SplitEntry(row.Index, row.Data))))
		for _, a := range change.Additions {
			changeOf[a.Key] = change.Number
		}
	}
	var changes []uint32
	var code string
	var key []byte
	servertest.Check(t, site.Board.Board.DB.Each(ctx, database.Into{&code, &key}, func() {
		if electiontest.Must(ballot.ParseCredential(code)).PublicKey(log.Rules.ID) != [32]byte(key) || changeOf[election.Hash(key)] == 0 {
			t.Errorf("the code of voter %d is not on the roll", len(changes)+1)
		}
		changes = append(changes, changeOf[election.Hash(key)])
	}, `SELECT code, public_key FROM people WHERE election = $1 ORDER BY number`, e.Link.Reference))
	if len(changes) != voters || slices.IsSorted(changes) {
		t.Errorf("the voters are in the changes %v", changes)
	}
}

func TestNoCodeIsHandedOutOnTheCollectorsWordAlone(t *testing.T) {
	s := open(t, 1)
	s.site.Link.Break("/orders", servertest.Fault{Status: http.StatusNoContent})
	_, err := s.list.AddVoters(t.Context(), []api.Person{servertest.Person(1)})
	wantError(t, err, "left it out of its log")
	if s.voter(2).Code != "" {
		t.Error("a code that is not on the roll was handed out")
	}
}
