package simulate

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"narad/api"
	"narad/client"
	"narad/election"
)

func TestASimulationWaitsWhileTheBoardOpensTheAnswers(t *testing.T) {
	closed := func(problem string, decrypted ...int) api.Overview {
		return api.Overview{Stage: election.Closed, Status: &api.Status{DecryptedBy: decrypted, Problem: problem}, Work: &api.Work{Done: 0.5}}
	}
	for name, c := range map[string]struct {
		answers []api.Overview
		want    string
	}{
		"published later":   {[]api.Overview{closed("", 1, 2), {Stage: election.Published}}, "<nil>"},
		"too few trustees":  {[]api.Overview{closed("", 1)}, "<nil>"},
		"never publishable": {[]api.Overview{closed("", 1, 2), closed("the totals are wrong", 1, 2)}, "the totals are wrong"},
	} {
		t.Run(name, func(t *testing.T) {
			left := make(chan api.Overview, len(c.answers))
			for _, answer := range c.answers {
				left <- answer
			}
			close(left)
			board := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				answer, due := <-left
				if err := json.NewEncoder(w).Encode(answer); err != nil || !due {
					t.Errorf("the board was asked once too often (%v)", err)
				}
			}))
			defer board.Close()
			s := Simulation{
				Definition: election.Definition{Trustees: []string{"A", "B", "C"}},
				Progress:   func(string) func(done, total uint64) { return func(_, _ uint64) {} },
				board:      client.Board{URL: board.URL}.Election("e"),
			}
			if err := s.awaitResult(t.Context()); fmt.Sprint(err) != c.want || len(left) > 0 {
				t.Fatalf("got %v, %d answers early; want %s", err, len(left), c.want)
			}
		})
	}
}
