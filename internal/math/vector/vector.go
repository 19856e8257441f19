// Package vector holds the AVX-512 IFMA loops on which modmath, curve and pubkeys do eight
// operations at once. A vector is the same limb of eight numbers.
package vector

import (
	"log/slog"
	"os"
	"strings"
)

//go:generate go run ./asm -out loops_amd64.s -stubs loops_amd64.go -pkg vector

// Lanes is how many numbers a vector holds a limb of.
const Lanes = 8

// Loops are those of loops_amd64.s, whose stubs describe them. Tests replace them with an
// interpreter of that file, on machines that cannot run it.
type Loops struct {
	Gather, Scatter func(t *uint64, numbers *[Lanes]*uint64, n int)
	Spread          func(t, number *uint64, n int)
	Pick            func(t, rows, digits *uint64, n int)

	AddStrip    func(t, x, y *uint64, n int)
	ReduceStrip func(t, m *uint64, n int, inverse uint64)
	AddFolded   func(t, x, top, worth *uint64, n int)
	Carry       func(t *uint64, n int)

	FieldMul     func(z, x, y *uint64)
	FieldSquare  func(z, x *uint64, n int)
	FieldSumDiff func(sum, difference, x, y *uint64)
}

// Approve returns loops, or nil if they are nil or NARAD_IFMA turns them off. An election
// cannot be counted again, so they must also pass a test on this very processor.
func Approve(loops *Loops, selfTest func(*Loops) bool) *Loops {
	if loops == nil {
		return nil
	}
	switch setting := os.Getenv("NARAD_IFMA"); strings.ToLower(setting) {
	case "", "on", "true", "1":
	case "off", "false", "0":
		return nil
	default:
		slog.Warn("NARAD_IFMA is not understood, so the AVX-512 kernel is off; set it to on or off", "value", setting)
		return nil
	}
	if !selfTest(loops) {
		slog.Warn("the AVX-512 kernel failed its self-test, so a slower one is used; please report this, with the processor's model")
		return nil
	}
	return loops
}
