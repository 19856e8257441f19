//go:build !purego

package pubkeys

import (
	"testing"

	"narad/internal/math/vector"
	"narad/internal/math/vector/vectortest"
)

func pickPlainly(picked *addend, from *window, digits *[vector.Lanes]uint64) {
	for c := range picked {
		for l := range picked[c] {
			for lane, digit := range digits {
				picked[c][l][lane] = from[c][l][digit]
			}
		}
	}
}

func TestLanesInTheInterpreter(t *testing.T) {
	checkKeys(t, inLanes(vectortest.Interpreted(), pickPlainly), 9)
}

func TestSelfTest(t *testing.T) {
	loops := vector.Native()
	if loops == nil {
		t.Skip("this processor lacks AVX-512 IFMA")
	}
	if !agrees(inLanes(loops, pickAVX512)) {
		t.Error("the kernel fails its self-test")
	}
	if agrees(inLanes(loops, func(picked *addend, from *window, digits *[vector.Lanes]uint64) {
		digits[5] &= 7
		pickAVX512(picked, from, digits)
	})) {
		t.Error("a faulty lane passes the self-test")
	}
}
