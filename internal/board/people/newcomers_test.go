package people_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"
	"time"

	"narad/api"
	"narad/internal/board/people"
	"narad/internal/testkit/electiontest"
	"narad/internal/testkit/servertest"
)

func TestVotersListedTogetherAreThoseListedOneByOne(t *testing.T) {
	site, ctx, random := draft(t, 0).site, t.Context(), rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	who := electiontest.Must(site.Board.Accounts.Ensure(ctx, "secretary@example.org"))
	for range 12 {
		var all []api.Person
		for i := range 8 {
			all = append(all, api.Person{
				Email: pick("", "", "a@example.org", "b@example.org", "c@example.org", "d@example.org", "e@example.org"),
				ID:    pick("", "", "m1", "M1", "m2", "m3", "m4", "é5", "É5"), Name: pick("Ann", "Bo", "Cy"),
			})
			if all[i].Email != "" { // a namesake at one address is refused, unless both come in one list
				all[i].Name += strconv.Itoa(i)
			}
		}
		list := func(batches ...[]api.Person) (voters []api.Voter, refused bool) {
			reference := electiontest.Must(site.Organiser.Create(ctx, new(electiontest.Definition()))).Reference
			list := electiontest.Must(site.Board.Board.Manage(ctx, who, reference)).People
			for _, batch := range batches {
				if _, err := list.AddVoters(ctx, batch); err != nil {
					return nil, true
				}
			}
			voters, err := list.Voters(ctx, 0, 100)
			servertest.Check(t, err)
			return voters, false
		}
		var singly [][]api.Person
		for i := range all {
			singly = append(singly, all[i:i+1])
		}
		want, wantRefused := list(singly...)
		if got, refused := list(all[:3], all[3:]); refused != wantRefused || !reflect.DeepEqual(got, want) {
			t.Fatalf("of %v, got %v, want %v", all, got, want)
		}
	}
}

func TestALongListImportedAgainChangesWhatDiffers(t *testing.T) {
	const voters = 120
	s, ctx := draft(t, 0), t.Context()
	importAll := func(row func(i int) string) *people.Import {
		file := "email,id,weight,language\n"
		for i := range voters {
			file += fmt.Sprintf("voter%d@example.org,m%[1]d,%s\n", i, row(i))
		}
		id := s.upload(file).ID
		for !electiontest.Must(s.list.AdvanceImport(ctx, id, true)) {
			continue
		}
		return electiontest.Must(s.list.Import(ctx))
	}
	importAll(func(int) string { return "1,de" })
	again := importAll(func(i int) string { return []string{"1,fr", "3,de"}[i%2] })
	if want := (people.ImportCounts{Known: voters / 2, OtherWeight: voters / 2}); again.Done != want {
		t.Errorf("got %+v, want %+v", again.Done, want)
	}
	s.wantTotals(voters, 2*voters)
	for i, v := range electiontest.Must(s.list.Voters(ctx, 0, voters)) {
		language := electiontest.Must(s.outreach().Language(ctx, v.Number))
		if got, want := fmt.Sprint(v.Weight, ",", language), []string{"1,fr", "3,de"}[i%2]; got != want {
			t.Errorf("voter %d has %s, want %s", i, got, want)
		}
	}
}

func TestAnImportEstimatesItsTimeLeft(t *testing.T) {
	s := draft(t, 0)
	file := "id\n"
	for i := range 5001 {
		file += strconv.Itoa(i) + "\n"
	}
	i := s.upload(file)
	electiontest.Must(s.list.AdvanceImport(t.Context(), i.ID, false))
	if begun := electiontest.Must(s.list.Import(t.Context())); i.TimeLeft() != "" || begun.TimeLeft() == "" {
		t.Errorf("before the first batch %q is left, and after it %q", i.TimeLeft(), begun.TimeLeft())
	}
	i = &people.Import{Voters: 400, Done: people.ImportCounts{New: 100}, Spent: 10 * time.Second}
	if left := i.TimeLeft(); left != "about 30 seconds left" {
		t.Errorf("got %q", left)
	}
}
