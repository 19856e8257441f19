package ballot

import (
	"fmt"
	"testing"
)

var chooseOneOfTen = Question{Kind: Choose, Options: 10, Min: 1, Max: 1}

func BenchmarkMake(b *testing.B) {
	f := defaultFixture(20, chooseOneOfTen)
	f.Prepare()
	b.Run("first ballot with tables", func(b *testing.B) {
		p := f.params
		p.Uses = 1
		for b.Loop() {
			fixture{Scheme: must(NewScheme(p))}.vote(Answer{1})
		}
	})
	b.Run("later ballots", func(b *testing.B) {
		for b.Loop() {
			f.vote(Answer{1})
		}
	})
}

func BenchmarkCheck(b *testing.B) {
	f := defaultFixture(20, chooseOneOfTen)
	var ballots []*Ballot
	var envelopes []*Envelope
	for range 128 {
		v := f.vote(Answer{1})
		ballots, envelopes = append(ballots, v.Ballot), append(envelopes, v.Envelope)
	}
	for _, c := range []struct {
		name  string
		check func(n int) []error
	}{
		{"validity", func(n int) []error { return f.CheckValidity(ballots[:n]...) }},
		{"public", func(n int) []error { return f.CheckPublic(ballots[:n]...) }},
		{"all", func(n int) []error { return f.CheckAll(ballots[:n], envelopes[:n]) }},
	} {
		for _, n := range []int{1, len(ballots)} {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				for b.Loop() {
					if err := c.check(n)[0]; err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*n), "ms/ballot")
			})
		}
	}
}
