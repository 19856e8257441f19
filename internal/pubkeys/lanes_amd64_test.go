//go:build !purego

package pubkeys

import (
	"testing"
	"unsafe"

	"narad/internal/math/vector"
	"narad/internal/math/vector/vectortest"
)

func TestLanesInTheInterpreter(t *testing.T) {
	checkKeys(t, inLanes(vectortest.Interpreted()), 9)
}

func TestSelfTest(t *testing.T) {
	loops := vectortest.Tested()
	if !agrees(inLanes(loops)) {
		t.Error("the kernel fails its self-test")
	}
	faulty := *loops
	faulty.Pick = func(picked, rows, digits *uint64, n int) {
		unsafe.Slice(digits, vector.Lanes)[5] &= 7
		loops.Pick(picked, rows, digits, n)
	}
	if agrees(inLanes(&faulty)) {
		t.Error("a faulty lane passes the self-test")
	}
}
