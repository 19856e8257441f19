package batch

import (
	"context"
	"sync"
)

// A Queue hands concurrent requests to a function in groups. It never waits for
// a group to fill: a lone request runs at once, and groups form only from the
// requests that arrive while every worker is busy.
type Queue[In, Out any] struct {
	run           func([]In) []Out
	workers, most int

	mu      sync.Mutex
	busy    int
	waiting []request[In, Out]
}

type request[In, Out any] struct {
	in  In
	out chan Out
}

// NewQueue returns a queue that calls run on up to workers groups at a time, of
// at most most requests each. Run returns one answer per request.
func NewQueue[In, Out any](workers, most int, run func([]In) []Out) *Queue[In, Out] {
	return &Queue[In, Out]{run: run, workers: workers, most: most}
}

// Do returns the answer to in. If ctx ends first, the request may still run.
func (q *Queue[In, Out]) Do(ctx context.Context, in In) (out Out, err error) {
	r := request[In, Out]{in, make(chan Out, 1)}
	q.mu.Lock()
	q.waiting = append(q.waiting, r)
	if q.busy < q.workers {
		q.busy++
		go q.work()
	}
	q.mu.Unlock()
	select {
	case out = <-r.out:
	case <-ctx.Done():
		err = ctx.Err()
	}
	return out, err
}

func (q *Queue[In, Out]) work() {
	for group := q.take(); len(group) > 0; group = q.take() {
		ins := make([]In, len(group))
		for i, r := range group {
			ins[i] = r.in
		}
		for i, out := range q.run(ins) {
			group[i].out <- out
		}
	}
}

// take returns the next group, or retires the calling worker.
func (q *Queue[In, Out]) take() []request[In, Out] {
	q.mu.Lock()
	defer q.mu.Unlock()
	n := min(len(q.waiting), q.most)
	group := q.waiting[:n:n]
	if q.waiting = q.waiting[n:]; n == 0 {
		q.busy, q.waiting = q.busy-1, nil
	}
	return group
}
