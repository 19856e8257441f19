//go:build amd64 && !purego

package vector

import "golang.org/x/sys/cpu"

// Native returns the processor's own loops, or nil if it lacks IFMA.
func Native() *Loops {
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512IFMA {
		return nil
	}
	return &Loops{
		gatherIFMA, scatterIFMA, spreadIFMA, pickIFMA, addStripIFMA, reduceStripIFMA, addFoldedIFMA, carryIFMA,
		fieldMulIFMA, fieldSquareIFMA, fieldSumDiffIFMA,
	}
}
