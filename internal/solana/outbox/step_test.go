package outbox

import (
	"slices"
	"testing"

	"narad/internal/solana"
)

func TestOnlyStepsThatDependOnEachOtherWait(t *testing.T) {
	a, b := [32]byte{1}, [32]byte{2}
	instructions := []solana.Instruction{
		solana.Open{}, solana.Cast{Credential: a}, solana.Continue{Credential: a}, solana.Checkpoint{}, solana.Cast{Credential: b},
		solana.Close{}, solana.Publish{}, solana.Reclaim{Credential: a}, solana.Reclaim{Credential: b}, solana.Shrink{},
	}
	var steps []*step
	for i, in := range instructions {
		steps = append(steps, &step{number: uint64(i), instruction: in})
	}
	for _, want := range [][]uint64{{0}, {1, 4}, {2}, {3}, {5}, {6}, {7, 8}, {9}, nil} {
		var got []uint64
		wave := ready(steps)
		for _, s := range wave {
			got, s.landed = append(got, s.number), true
		}
		if !slices.Equal(got, want) || len(ready(steps)) > 0 {
			t.Fatalf("steps %v are ready, and %d more before they are confirmed; want %v", got, len(ready(steps)), want)
		}
		for _, s := range wave {
			s.confirmed = true
		}
	}
}
