//go:build !purego

#include "textflag.h"

// func pickAVX512(picked *addend, from *window, digits *[8]uint64)
TEXT ·pickAVX512(SB), NOSPLIT, $0-24
	MOVQ      picked+0(FP), DI
	MOVQ      from+8(FP), SI
	MOVQ      digits+16(FP), AX
	VMOVDQU64 (AX), Z0
	MOVQ      $15, CX

limb:
	VMOVDQU64 (SI), Z1
	VPERMT2Q  64(SI), Z0, Z1
	VMOVDQU64 Z1, (DI)
	ADDQ      $128, SI
	ADDQ      $64, DI
	DECQ      CX
	JNZ       limb
	VZEROUPPER
	RET
