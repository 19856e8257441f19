// Package rehearsal runs a draft with test voters and a test trustee, on a server of
// its own in a temporary folder. That server has no mail and no Solana, and never
// learns who the real voters are.
package rehearsal

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"time"

	"narad/client"
	"narad/election"
	"narad/internal/server"
	"narad/internal/transport/httpapi"
	"narad/internal/web"
	"narad/internal/web/organiser"
)

const (
	life = time.Hour
	most = 8 // at once
)

// A Hall holds the rehearsals of one server. Its zero value is ready for use.
type Hall struct {
	mu      sync.RWMutex
	runs    map[string]*run // by their draft's reference
	running sync.WaitGroup
}

// A run is one rehearsal. The hall's lock guards it.
type run struct {
	shown     organiser.Rehearsal
	reference string
	handler   http.Handler
	stop      context.CancelFunc
	count     chan struct{} // closed once the ballots may be counted
	rested    chan struct{} // closed once it has stopped working
}

// Start begins a draft's rehearsal, in place of any earlier one.
func (h *Hall) Start(draft string, d election.Definition, files map[election.FileID][]byte, ownBallot bool) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if old := h.runs[draft]; old != nil && old.shown.Working {
		return nil
	} else if old != nil {
		old.stop()
	} else if len(h.runs) >= most {
		return httpapi.Conflict("this server is holding %d other rehearsals, each for up to an hour; try again later", most)
	}
	ctx, stop := context.WithTimeout(context.Background(), life)
	r := &run{shown: organiser.Rehearsal{Working: true}, stop: stop, count: make(chan struct{}), rested: make(chan struct{})}
	if h.runs == nil {
		h.runs = map[string]*run{}
	}
	h.runs[draft] = r
	s := script(d)
	s.Files = files
	s.Pause = func(ctx context.Context, running *server.Server, e client.Election, counted bool) error {
		if !counted && !ownBallot {
			return nil
		}
		return h.pause(ctx, r, running, e, counted)
	}
	h.running.Go(func() {
		_, err := s.Run(ctx)
		h.rest(r, organiser.Rehearsal{Problem: err}, "", nil)
		<-ctx.Done()
		h.mu.Lock()
		defer h.mu.Unlock()
		if h.runs[draft] == r {
			delete(h.runs, draft)
		}
	})
	return nil
}

// pause shows a rehearsal until it is to be counted, or ends.
func (h *Hall) pause(ctx context.Context, r *run, running *server.Server, e client.Election, counted bool) error {
	o, err := e.Overview(ctx)
	if err != nil {
		return err
	}
	shown, resume := organiser.Rehearsal{Page: "/e/" + o.Reference}, (chan struct{})(nil)
	if !counted {
		for voter, err := range e.Voters(ctx) {
			if err != nil {
				return err
			}
			if !voter.Voted {
				shown.Ballot, resume = strings.TrimPrefix(voter.Link, running.URL), r.count
			}
		}
	}
	h.rest(r, shown, o.Reference, running.Handler())
	select {
	case <-resume:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (h *Hall) rest(r *run, shown organiser.Rehearsal, reference string, handler http.Handler) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.shown.Working {
		close(r.rested)
	}
	r.shown, r.reference, r.handler = shown, reference, handler
}

// Count closes and counts a rehearsal that waits for the organiser's ballot.
func (h *Hall) Count(draft string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if r := h.runs[draft]; r != nil && r.shown.Ballot != "" {
		r.shown, r.rested = organiser.Rehearsal{Working: true}, make(chan struct{})
		close(r.count)
	}
}

// Await returns a draft's rehearsal, once it has stopped working or ctx has ended.
func (h *Hall) Await(ctx context.Context, draft string) organiser.Rehearsal {
	h.mu.RLock()
	r := h.runs[draft]
	if r == nil {
		h.mu.RUnlock()
		return organiser.Rehearsal{}
	}
	rested := r.rested
	h.mu.RUnlock()
	select {
	case <-rested:
	case <-ctx.Done():
	}
	h.mu.RLock()
	defer h.mu.RUnlock()
	return r.shown
}

// Handler returns the server of the rehearsal that has a reference, or nil.
func (h *Hall) Handler(reference string) http.Handler {
	h.mu.RLock()
	defer h.mu.RUnlock()
	for draft, r := range h.runs {
		if r.handler != nil && r.reference == reference {
			return web.Rehearsing(draft, r.handler)
		}
	}
	return nil
}

// Close ends every rehearsal, and waits until their folders are gone.
func (h *Hall) Close() {
	h.mu.Lock()
	for _, r := range h.runs {
		r.stop()
	}
	h.mu.Unlock()
	h.running.Wait()
}
