package board

import (
	"context"
	"sync"

	"narad/api"
	"narad/ballot"
	"narad/election"
	"narad/internal/store/database"
	"narad/internal/store/ledger"
	"narad/internal/transport/httpapi"
)

// countLog returns the unstamped result of a log, and the answers to its mixed questions.
// Progress may be nil.
func countLog(log *ledger.Log, progress func(done float64)) (*election.Entry, []election.Opened, error) {
	if !log.Rules.Mixed() {
		entry, err := log.Rules.ResultEntry(log.State)
		return entry, nil, err
	}
	mixnet, err := log.OpenedMixnet()
	if err != nil {
		return nil, nil, err
	}
	mixnet.Opening = progress
	opened, err := mixnet.Opened()
	if err != nil {
		return nil, nil, err
	}
	entry, err := mixnet.ResultEntry(log.State)
	return entry, opened, err
}

// keepOpened stores answers, if there are any, in the transaction that appends their result.
func keepOpened(ctx context.Context, log *ledger.Log, opened []election.Opened) error {
	if opened == nil {
		return nil
	}
	if err := log.State.SetOpened(opened); err != nil {
		return err
	}
	return log.Querier.Exec(ctx, `INSERT INTO opened_answers (election, data) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		log.Rules.Reference, election.MarshalOpened(opened))
}

// cachedResults is how many elections' opened answers and counts stay in memory.
const cachedResults = 32

// A result is a published election with mixed questions, counted once. It is read-only after that.
type result struct {
	counting sync.Mutex
	state    *election.State // with the opened answers
	outcomes []election.Outcome
}

type results struct {
	mu     sync.Mutex
	cached map[election.Checkpoint]*result
}

func (r *results) of(state *election.State) *result {
	r.mu.Lock()
	defer r.mu.Unlock()
	key := state.Checkpoint()
	if r.cached[key] == nil {
		for other := range r.cached {
			if len(r.cached) >= cachedResults {
				delete(r.cached, other)
			}
		}
		r.cached[key] = new(result)
	}
	return r.cached[key]
}

// outcomes returns the result of each question, or nil before it is published, and gives the
// view's state its opened answers. The caller must change neither.
func (b *Board) outcomes(ctx context.Context, view *ledger.Log) ([]election.Outcome, error) {
	if view.State.Stage != election.Published || !view.Rules.Mixed() {
		return view.Rules.Outcomes(view.State), nil
	}
	r := b.results.of(view.State)
	r.counting.Lock()
	defer r.counting.Unlock()
	if r.state == nil {
		if err := b.loadOpened(ctx, view); err != nil {
			return nil, err
		}
		r.state, r.outcomes = view.State, view.Rules.Outcomes(view.State)
	}
	view.State = r.state.Clone()
	return r.outcomes, nil
}

// loadOpened gives a published view its stored answers, or opens them again if those are damaged.
func (b *Board) loadOpened(ctx context.Context, view *ledger.Log) error {
	var data []byte
	if _, err := b.DB.Get(ctx, database.Into{&data}, `SELECT data FROM opened_answers WHERE election = $1`, view.Rules.Reference); err != nil {
		return err
	}
	if opened, err := election.ParseOpened(data); err == nil && view.State.SetOpened(opened) == nil {
		return nil
	}
	b.Log.Warn("the stored answers do not fit the result, so they are opened from the log again", "election", view.Rules.Reference)
	_, opened, err := countLog(view, nil)
	if err != nil {
		return err
	}
	return view.State.SetOpened(opened)
}

// Answers returns what was opened of each mixed question.
func (b *Board) Answers(ctx context.Context, reference string) ([]api.Opened, error) {
	log, err := b.ledger.Open(ctx, reference)
	if err == nil {
		_, err = b.outcomes(ctx, log)
	}
	if err != nil {
		return nil, err
	}
	if log.State.Stage != election.Published {
		return nil, httpapi.NotFound("answers are opened with the result, and the election is in the stage %q", log.State.Stage)
	}
	list := []api.Opened{}
	for i, q := range log.Rules.Questions {
		if !q.Kind.Mixed() {
			continue
		}
		opened := log.State.Opened()[len(list)]
		answers := make([]api.Given, len(opened.Answers))
		for j, given := range opened.Answers {
			if answers[j].Count = given.Count; q.Kind == ballot.Text {
				answers[j].Text = given.Answer.Text()
			} else {
				answers[j].Ranking = given.Answer
			}
		}
		list = append(list, api.Opened{Question: i + 1, Answers: answers, Spoiled: opened.Spoiled})
	}
	return list, nil
}
