package roll

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestOptionsOverruleTheGuess(t *testing.T) {
	const statuses = "email,Units,Status\na@,3,Active\nb@,4,Lapsed\nc@,5,Life"
	units := map[int]Role{2: RoleWeight}
	for _, c := range []struct {
		file    string
		options Options
		want    string // the voters, or part of the refusal
	}{
		{statuses, Options{Roles: units, Filters: []Filter{{Column: 3, Value: "lapsed"}}, LeaveOut: []int{4}}, "2:a@|||3"},
		{statuses, Options{Roles: units, Filters: []Filter{{3, "Active", true}, {3, "Life", true}}}, "2:a@|||3 4:c@|||5"},
		{statuses, Options{Roles: units, Filters: []Filter{{3, "Actve", true}}}, "but those that were left out"},
		{statuses, Options{Filters: []Filter{{Column: 9, Value: "x"}}}, "no column 9"},
		{statuses, Options{Roles: map[int]Role{2: RoleID, 3: RoleID}}, "two columns"},
		{statuses, Options{Roles: map[int]Role{2: "size"}}, "not a role"},
		{"7,Roy,Al,x,a@,2,de", Options{Roles: map[int]Role{1: RoleID, 2: RoleName, 3: RoleName, 4: RoleUnused, 6: RoleWeight, 7: RoleLanguage}}, "1:a@|Roy Al|7|2"},
		{"Al,a@,x\nBo,b@,y", Options{Filters: []Filter{{Column: 3, Value: "y"}}}, "1:a@|Al|x|1"},
		{"name,email\nAl,a@\nTotal,", Options{Keep: []int{3}}, "2:a@|Al||1 3:|Total||1"},
		{"name,email,Other\nAl,a@,b@", Options{Roles: map[int]Role{3: RoleEmail}}, "2:b@|Al||1"},
		{"Name\nAl", Options{Header: NoHeader, Roles: map[int]Role{1: RoleName}}, "1:|Name||1 2:|Al||1"},
		{"• Al\n• Bo\n•", Options{Roles: map[int]Role{1: RoleName}}, "1:|Al||1 2:|Bo||1"},
		{"email,weight\na@,0.5", Options{Factor: 8}, "2:a@|||4"},
		{"email,weight\na@,0.125", Options{Factor: 10}, "multiple of 8"},
		{"email,weight\na@,0.000000000000001\nb@,1", Options{Scale: true}, "round the weights"},
		{"email,weight\na@,0.5\na@,0.25", Options{Scale: true, AddWeights: true}, "2:a@|||3"},
		{"email,weight\na@,1", Options{Decimal: ";"}, "not a decimal mark"},
		{"name\nDvo\xf8\xe1k", Options{Encoding: "cp1250"}, "2:|Dvořák||1"},
		{"name\nRen\x8ee", Options{Encoding: "MacRoman"}, "2:|Renée||1"},
		{"name\n\xc8\xe2\xe0\xed", Options{Encoding: "windows-1251"}, "2:|Иван||1"},
		{"name\nAl", Options{Encoding: "morse"}, "windows-1250"},
	} {
		r, err := ReadWith([]byte(expand(c.file)), c.options)
		if err == nil && summary(r) != expand(c.want) || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q with %+v: got %+v, %v", c.file, c.options, r, err)
		}
	}
}

func TestAHeliosRowKeepsItsTypeWhenAColumnIsChosen(t *testing.T) {
	r, err := ReadWith([]byte(expand("password,al,a@,Al Roy\nGitHub,bo")), Options{Roles: map[int]Role{4: RoleUnused}})
	if err != nil || r.Voters[0].IDType != "password" || r.Voters[1].IDType != "github" || r.Voters[0].Name != "" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestSummaryAndColumns(t *testing.T) {
	data := expand("id,name,email,votes,Status\n1,Al,a@,90,Active\n2,Bo,a@,4,Active\n3,Cy,,6,Active\n4,Di,d@,7,Lapsed\n,Total,,107,")
	r, err := ReadWith([]byte(data), Options{Filters: []Filter{{Column: 5, Value: "Lapsed"}, {Column: 5, Value: "Gone"}}})
	if err != nil {
		t.Fatal(err)
	}
	s := r.Summary
	if s.Voters != 3 || s.TotalWeight != 100 || s.NoAddress != 1 || s.SharedMailbox != 2 || s.LeftOut != 2 || len(s.Reasons) != 2 || r.LeftOut[0].Guessed || !r.LeftOut[1].Guessed {
		t.Errorf("got %+v and %+v", s, r.LeftOut)
	}
	if len(s.Outsize) != 1 || s.Outsize[0].Voter.Name != "Al" || s.Outsize[0].Percent != 90 {
		t.Errorf("got the outsize shares %+v", s.Outsize)
	}
	if got := fmt.Sprint(r.Columns[4]); got != "{5 Status unused [Active Lapsed] false}" || !strings.Contains(fmt.Sprint(r.Notes), `No row has "Gone"`) {
		t.Errorf("got the column %s, and the notes %q", got, r.Notes)
	}
}

func TestScalingIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		file, shares := "id,weight\n", []*big.Rat{}
		for i, n := range rapid.SliceOfN(rapid.Int64Range(1, 1e9), 1, 6).Draw(t, "millionths") {
			shares = append(shares, big.NewRat(n, 1e6))
			file += fmt.Sprintf("%d,%s\n", i, shares[i].FloatString(6))
		}
		r, err := ReadWith([]byte(file), Options{Scale: true})
		if err != nil || len(r.Voters) != len(shares) {
			t.Fatalf("%q: got %+v, %v", file, r, err)
		}
		for i, v := range r.Voters {
			if big.NewRat(int64(v.Weight), int64(r.Factor)).Cmp(shares[i]) != 0 {
				t.Fatalf("%s times %d is not %d", shares[i], r.Factor, v.Weight)
			}
		}
	})
}

func TestNoListAndNoChoiceBreaksTheReader(t *testing.T) {
	cells := rapid.SampledFrom([]string{"", "", "Name", "Email", "ID", "Votes", "Status", "Parent email", "a@", "b@", "Al Roy", "Total", "Members", "# x", "- ", "1", "2.5", "1,000", "password", "Page 1", "Lapsed"})
	rapid.Check(t, func(t *rapid.T) {
		var file string
		for _, row := range rapid.SliceOfN(rapid.SliceOfN(cells, 0, 5), 1, 5).Draw(t, "rows") {
			file += expand(strings.Join(row, ";")) + "\n"
		}
		var o Options
		for range 4 {
			r, err := Preview([]byte(file), o)
			for _, v := range r.Voters {
				if err == nil && v.Check() != nil {
					t.Fatalf("%q gave %+v", file, v)
				}
			}
			if len(r.Doubts) == 0 {
				return
			}
			d := rapid.SampledFrom(r.Doubts).Draw(t, "doubt")
			if d.Blocking && err == nil {
				t.Fatalf("%q was read in spite of %+v", file, d)
			}
			o = o.With(rapid.SampledFrom(d.Choices).Draw(t, "choice").Options)
		}
	})
}
