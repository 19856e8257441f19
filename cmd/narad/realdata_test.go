package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"testing"
)

type totals struct {
	Ballots   uint64
	Questions []struct{ Totals []uint64 }
}

func TestFrance2002IsCountedExactlyWithTwoOfFiveTrusteesAbsent(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "data", "france-2002")
	expected, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	if err != nil {
		t.Skipf("the data set france-2002 is missing: %v", err)
	}
	t.Parallel()
	var want totals
	if err := json.Unmarshal(expected, &want); err != nil || want.Ballots == 0 {
		t.Fatalf("expected.json has no totals: %v", err)
	}
	saved := filepath.Join(t.TempDir(), "out.narad")
	for _, args := range [][]string{
		{"simulate", filepath.Join(dir, "election.toml"), filepath.Join(dir, "ballots.csv"), "--trustees", "5", "--quorum", "3", "--absent", "2", "--record", saved},
		{"verify", saved},
	} {
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "narad", append(args, "--json")...)
		cmd.Stderr = &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", args[0], err, &stderr)
		}
		var got totals
		if err := json.Unmarshal(out, &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %v, want %v; error: %v", args[0], got, want, err)
		}
	}
}
