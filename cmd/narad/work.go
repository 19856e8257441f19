package main

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"narad/api"
	"narad/client"
)

// watchWork shows what the board is busy with until stop is called: in one line on a terminal,
// and elsewhere in a line now and then.
func watchWork(ctx context.Context, e client.Election) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		onTerminal := term.IsTerminal(int(os.Stderr.Fd()))
		var shown api.Work
		var last time.Time
		for ticks := time.Tick(2 * time.Second); ; {
			select {
			case <-ctx.Done():
				if onTerminal && shown.Task != "" {
					fmt.Fprintf(os.Stderr, "\r%70s\r", "")
				}
				return
			case <-ticks:
			}
			o, err := e.Overview(ctx)
			switch {
			case err != nil || o.Work == nil: // the command itself reports what is wrong
				continue
			case onTerminal:
				fmt.Fprintf(os.Stderr, "\r%-70s", o.Work)
			case o.Work.Task != shown.Task || (shown.Done == 0 && o.Work.Done > 0) || time.Since(last) > 10*time.Second:
				last = time.Now()
				note("%s", o.Work)
			}
			shown = *o.Work
		}
	})
	return func() {
		cancel()
		watching.Wait()
	}
}

// longList is the number of voters from which work on a list shows its progress.
const longList = 20_000

// listProgress is progress for a phase that takes some voters in turn. A short one shows nothing.
func listProgress(phase string, voters int) func(done int) {
	if voters < longList {
		return func(int) {}
	}
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		note("%s...", phase)
	}
	show := progress(phase)
	show(0, uint64(voters))
	return func(done int) { show(uint64(min(done, voters)), uint64(voters)) }
}

// showing returns a context under which the client shows a phase's progress.
func showing(ctx context.Context, phase string, voters int) context.Context {
	return client.WithProgress(ctx, listProgress(phase, voters))
}
