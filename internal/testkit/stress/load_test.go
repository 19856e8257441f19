//go:build linux

package stress

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"narad/api"
	"narad/ballot"
	"narad/client"
	"narad/election"
	"narad/internal/testkit/pgtest"
	"narad/internal/transport/httpcall"
)

var (
	loadBallots = flag.Int("ballots", 2000, "how many ballots the load benchmark casts")
	loadAtOnce  = flag.Int("at-once", 200, "how many voters cast at once in the load benchmark")
	loadRecord  = flag.String("record", "", "where the load benchmark leaves its record")
)

// A load is a poll that is being measured.
type load struct {
	*poll
	postgres       int // its first process
	postgresMemory float64
	retries        atomic.Int64

	mu        sync.Mutex
	latencies []time.Duration
	trackers  []election.Hash // a sample
	totals    []uint64
}

// BenchmarkElectionOnReplicas runs one whole election on two boards, two collectors
// and PostgreSQL, and prints what each part of it costs:
//
//	go test ./internal/testkit/stress -run '^$' -bench Replicas -benchtime 1x -timeout 0 -v -ballots 50000
func BenchmarkElectionOnReplicas(b *testing.B) {
	n, database := *loadBallots, pgtest.Start(b).Database(b)
	if n < 10 {
		b.Fatal("-ballots must be at least 10")
	}
	s := newSite(b, plan{database: database, direct: true})
	l := &load{poll: &poll{site: s}, postgres: postmaster(b, database), totals: make([]uint64, options)}
	fmt.Printf("\n%d ballots, %d at once; PostgreSQL has fsync %s. Processor time is in ms per ballot.\n", n, *loadAtOnce, ask[string](b, database, `SHOW fsync`))
	var codes *bufio.Scanner
	l.measure("roll and opening", n, func() { l.poll = s.open(n) })
	l.measure("listing the codes", n, func() { codes = l.spoolCodes() })

	var casting time.Duration
	for tenth := range 10 {
		from, to := n*tenth/10, n*(tenth+1)/10
		took := l.measure(fmt.Sprint("tenth ", tenth+1), to-from, func() { l.cast(codes, from, to) })
		casting += took
		fmt.Printf("%20s%.0f casts/s, %s\n", "", float64(to-from)/took.Seconds(), spread(l.latencies[from:]))
	}
	fmt.Printf("all casts: %.0f a second, %s, %d sent again\n", float64(n)/casting.Seconds(), spread(l.latencies), l.retries.Load())
	b.ReportMetric(float64(n)/casting.Seconds(), "casts/s")
	b.ReportMetric(percentile(l.latencies, 50).Seconds()*1000, "p50-ms")
	b.ReportMetric(percentile(l.latencies, 99).Seconds()*1000, "p99-ms")
	fmt.Println("disk before the close:", diskUse(b, database))

	status := api.Prefix + "/elections/" + l.address.Reference
	l.timePage("tracker search", func(i int) string { return status + "/ballots/" + l.trackers[i%len(l.trackers)].String()[:12] })
	l.timePage("turnout page", func(int) string { return "/e/" + l.address.Reference })
	l.timePage("status route", func(int) string { return status })

	l.measure("close and release", n, func() {
		_, err := l.admin.Close(b.Context(), false)
		check(b, err)
	})
	l.measure("trustee", n, l.decrypt)
	var path string
	l.measure("download", n, func() { path = l.download() })
	start := time.Now()
	verifier := l.verify(path, l.totals)
	fmt.Printf("narad verify: %.2f s, processor %.3f; the totals are exact\n", time.Since(start).Seconds(), perBallot(verifier.UserTime()+verifier.SystemTime(), n))

	saved, err := os.Stat(path)
	check(b, err)
	if *loadRecord != "" {
		check(b, exec.CommandContext(b.Context(), "mv", path, *loadRecord).Run())
	}
	fmt.Printf("disk at the end: %s, record %.1f MB\npeak memory:", diskUse(b, database), float64(saved.Size())/1e6)
	for _, p := range slices.Concat(s.boards, s.collectors) {
		fmt.Printf(" %s %.0f MB,", p.name, megabytes("status", "VmHWM", p.cmd.Process.Pid))
	}
	fmt.Printf(" PostgreSQL %.0f MB (sampled after each step), this benchmark %.0f MB\n", l.postgresMemory, megabytes("status", "VmHWM", os.Getpid()))
}

func perBallot(spent time.Duration, n int) float64 { return spent.Seconds() * 1000 / float64(n) }

func percentile(times []time.Duration, p int) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)*p/100]
}

func spread(times []time.Duration) string {
	return fmt.Sprintf("p50 %.1f ms, p99 %.1f ms", percentile(times, 50).Seconds()*1000, percentile(times, 99).Seconds()*1000)
}

// measure prints how long a step takes, and its processor time for each of n ballots.
func (l *load) measure(name string, n int, step func()) time.Duration {
	both := func(ps []*process) time.Duration { return processorTime(ps[0].cmd.Process.Pid, ps[1].cmd.Process.Pid) }
	read := func() []time.Duration {
		return []time.Duration{both(l.boards), both(l.collectors), processorTime(family(l.postgres)...), processorTime(os.Getpid())}
	}
	before, start := read(), time.Now()
	step()
	took, after := time.Since(start), read()
	fmt.Printf("%-19s %.2f s", name, took.Seconds())
	for i, who := range []string{"boards", "collectors", "PostgreSQL", "clients"} {
		fmt.Printf(", %s %.3f", who, perBallot(after[i]-before[i], n))
	}
	fmt.Println()
	l.postgresMemory = max(l.postgresMemory, megabytes("smaps_rollup", "Pss", family(l.postgres)...))
	return took
}

// spoolCodes lists the credentials in a file, so that they take no memory, and
// listing them is no part of casting.
func (l *load) spoolCodes() *bufio.Scanner {
	file, err := os.Create(filepath.Join(l.t.TempDir(), "codes"))
	check(l.t, err)
	l.t.Cleanup(func() { _ = file.Close() })
	out := bufio.NewWriter(file)
	for voter, err := range l.admin.Voters(l.t.Context()) {
		check(l.t, err)
		fmt.Fprintln(out, voter.Code)
	}
	check(l.t, out.Flush())
	_, err = file.Seek(0, io.SeekStart)
	check(l.t, err)
	return bufio.NewScanner(file)
}

// cast makes the ballots of a range of voters one by one, and sends them to the boards in turn.
func (l *load) cast(codes *bufio.Scanner, from, to int) {
	voters, ctx := errgroup.WithContext(l.t.Context())
	voters.SetLimit(*loadAtOnce)
	for i := from; i < to && ctx.Err() == nil && codes.Scan(); i++ {
		credential, err := ballot.ParseCredential(codes.Text())
		check(l.t, err)
		option := 1 + i*i%97%options
		request, tracker, err := l.seal(ballot.Voter{Key: credential.Key(l.address.ID), Sequence: 1}, option)
		check(l.t, err)
		board := client.Board{URL: l.boards[i%len(l.boards)].url.Load().String()}.Election(l.address.Reference)
		voters.Go(func() error {
			start := time.Now()
			err := l.send(ctx, board, request)
			took := time.Since(start)
			l.mu.Lock()
			defer l.mu.Unlock()
			l.latencies = append(l.latencies, took)
			if l.totals[option-1]++; i%(1+*loadBallots/pageCalls) == 0 {
				l.trackers = append(l.trackers, tracker)
			}
			return err
		})
	}
	check(l.t, voters.Wait())
}

func (l *load) send(ctx context.Context, board client.Election, request election.Cast) error {
	for tries := 1; ; tries++ {
		if _, err := board.Cast(ctx, request); !api.Transient(err) || tries == 60 {
			return err
		}
		l.retries.Add(1)
		time.Sleep(time.Second)
	}
}

const pageCalls = 100

func (l *load) timePage(name string, path func(i int) string) {
	times := make([]time.Duration, pageCalls)
	for i := range times {
		start := time.Now()
		body, err := httpcall.Caller{Base: l.boards[i%len(l.boards)].url.Load().String()}.Open(l.t.Context(), http.MethodGet, path(i), nil)
		check(l.t, err)
		_, err = io.Copy(io.Discard, body)
		check(l.t, err)
		check(l.t, body.Close())
		times[i] = time.Since(start)
	}
	fmt.Printf("%s: %s\n", name, spread(times))
}
