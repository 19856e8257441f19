// Command asm writes package vector's AVX-512 IFMA loops. Run it with go generate.
//
// A vector holds the same 52-bit limb of eight numbers. Products are summed by
// column with no carries: a column takes at most 4·limbs + 2 terms of 52 bits,
// which fits 64 bits for every size that the kernel accepts.
package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	strip    = 8  // limbs
	vector   = 64 // bytes
	limbBits = 52
)

func main() {
	ConstraintExpr("amd64,!purego")
	gather()
	scatter()
	spread()
	pick()
	addStrip()
	reduceStrip()
	addFolded()
	carry()
	fieldMul()
	fieldSquare()
	fieldSumDiff()
	Generate()
}

func function(name, signature, doc string) {
	TEXT(name, NOSPLIT, signature)
	Doc(name + " " + doc)
	Pragma("noescape")
}

func done() {
	VZEROUPPER()
	RET()
}

func param(name string) Register { return Load(Param(name), GP64()) }

func at(base Register, i int) Mem { return Mem{Base: base, Disp: vector * i} }

// The loops need nearly every register, so they are assigned by hand, in banks.
var (
	bankA = []Register{Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7}
	bankB = []Register{Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z15}
	bankC = []Register{Z16, Z17, Z18, Z19, Z20, Z21, Z22, Z23}

	pending, factor, inverse = Z24, Z25, Z26
)

func zero(vs ...Register) {
	for _, v := range vs {
		VPXORQ(v, v, v)
	}
}

// repeat runs body once for every step limbs of n, which it uses up.
func repeat(n Register, step int, body func()) {
	Label("loop")
	body()
	SUBQ(U32(step), n)
	JNE(LabelRef("loop"))
}

// transpose turns eight rows of eight words into columns: it interleaves words,
// and then twice 128-bit quarters.
func transpose(rows []Register) []Register {
	pairs, fours, columns := bankB, bankC, rows
	for i := 0; i < 8; i += 2 {
		VPUNPCKLQDQ(rows[i+1], rows[i], pairs[i])
		VPUNPCKHQDQ(rows[i+1], rows[i], pairs[i+1])
	}
	const evenQuarters, oddQuarters = 0b10_00_10_00, 0b11_01_11_01
	for _, i := range []int{0, 1, 4, 5} {
		VSHUFI64X2(U8(evenQuarters), pairs[i+2], pairs[i], fours[i])
		VSHUFI64X2(U8(oddQuarters), pairs[i+2], pairs[i], fours[i+2])
	}
	for i := range 4 {
		VSHUFI64X2(U8(evenQuarters), fours[i+4], fours[i], columns[i])
		VSHUFI64X2(U8(oddQuarters), fours[i+4], fours[i], columns[i+4])
	}
	return columns
}

// move copies between eight numbers and their vectors, a strip at a time.
func move(name, doc string, toVectors bool) {
	function(name, "func(t *uint64, numbers *[8]*uint64, n int)", doc)
	t, list, n := param("t"), param("numbers"), param("n")
	var numbers, columns [8]Mem
	for i := range numbers {
		numbers[i], columns[i] = Mem{Base: GP64()}, at(t, i)
		MOVQ(Mem{Base: list, Disp: 8 * i}, numbers[i].Base)
	}
	from, to := numbers, columns
	if !toVectors {
		from, to = to, from
	}
	repeat(n, strip, func() {
		rows := bankA
		for i, row := range rows {
			VMOVDQU64(from[i], row)
		}
		for i, column := range transpose(rows) {
			VMOVDQU64(column, to[i])
		}
		for _, number := range numbers {
			ADDQ(U32(8*strip), number.Base)
		}
		ADDQ(U32(vector*strip), t)
	})
	done()
}

func gather()  { move("gatherIFMA", "sets the n vectors at t to the limbs of eight numbers.", true) }
func scatter() { move("scatterIFMA", "is the opposite of gatherIFMA.", false) }

// addProducts adds the strip x times n limbs to the columns at t. Next loads limb j
// of the present strip of those, and advance moves to the next strip.
//
// The low and the high halves of products have a window of registers each, so no
// register takes two products in a row. A window turns by one with each limb.
func addProducts(t, n Register, x []Register, next func(j int, y Register), advance func()) {
	low, high := bankB, bankC
	zero(low...)
	zero(high...)
	zero(pending)
	finish := func(j int) {
		VPADDQ(low[j], pending, pending)
		VPADDQ(at(t, j), pending, pending)
		VMOVDQU64(pending, at(t, j))
		VMOVDQU64(high[j], pending)
	}
	repeat(n, strip, func() {
		for j := range strip {
			next(j, factor)
			for k := range strip {
				VPMADD52LUQ(factor, x[k], low[(j+k)%strip])
				VPMADD52HUQ(factor, x[k], high[(j+k)%strip])
			}
			finish(j)
			zero(low[j], high[j])
		}
		advance()
		ADDQ(U32(vector*strip), t)
	})
	for j := range strip {
		finish(j)
	}
}

func addStrip() {
	function("addStripIFMA", "func(t, x, y *uint64, n int)", "adds the 8 vectors at x times the n at y to the n+8 columns at t.")
	t, xs, y, n := param("t"), param("x"), param("y"), param("n")
	x := bankA
	for k := range x {
		VMOVDQU64(at(xs, k), x[k])
	}
	addProducts(t, n, x, func(j int, limb Register) { VMOVDQU64(at(y, j), limb) }, func() { ADDQ(U32(vector*strip), y) })
	done()
}

func reduceStrip() {
	function("reduceStripIFMA", "func(t, m *uint64, n int, inverse uint64)",
		"adds the multiple q·m (n > 8 limbs) that clears the first 8 columns at t, and leaves q in them.")
	t, m, n := param("t"), param("m"), param("n")
	VPBROADCASTQ(param("inverse"), inverse)
	limb := func(j int, y Register) { VPBROADCASTQ(Mem{Base: m, Disp: 8 * j}, y) }

	// The first strip of m decides q, limb by limb.
	columns, q := slices.Concat(bankB, bankC), bankA
	for i, column := range columns {
		VMOVDQU64(at(t, i), column)
	}
	for k := range q {
		zero(q[k])
		VPMADD52LUQ(inverse, columns[k], q[k])
		for j := range strip {
			limb(j, factor)
			VPMADD52LUQ(factor, q[k], columns[k+j])
			VPMADD52HUQ(factor, q[k], columns[k+j+1])
		}
		VPSRLQ(U8(limbBits), columns[k], columns[k])
		VPADDQ(columns[k], columns[k+1], columns[k+1])
	}
	for i, column := range slices.Concat(q, columns[strip:]) {
		VMOVDQU64(column, at(t, i))
	}

	advance := func() { ADDQ(U32(8*strip), m) }
	advance()
	ADDQ(U32(vector*strip), t)
	SUBQ(U32(strip), n)
	addProducts(t, n, q, limb, advance)
	done()
}

func carry() {
	function("carryIFMA", "func(t *uint64, n int)", "turns the n columns at t into limbs.")
	t, n, mask, sum, limb := param("t"), param("n"), Z0, Z1, Z2
	constant(1<<limbBits-1, mask)
	zero(sum)
	repeat(n, 1, func() {
		VPADDQ(at(t, 0), sum, sum)
		VPANDQ(mask, sum, limb)
		VMOVDQU64(limb, at(t, 0))
		VPSRLQ(U8(limbBits), sum, sum)
		ADDQ(U32(vector), t)
	})
	done()
}

func spread() {
	function("spreadIFMA", "func(t, number *uint64, n int)", "sets every lane of the n vectors at t to the limbs of one number. n is a multiple of 5.")
	t, number := param("t"), param("number")
	repeat(param("n"), fieldLimbs, func() {
		for i, limb := range fieldX {
			VPBROADCASTQ(Mem{Base: number, Disp: 8 * i}, limb)
			VMOVDQU64(limb, at(t, i))
		}
		ADDQ(U32(8*fieldLimbs), number)
		ADDQ(U32(vector*fieldLimbs), t)
	})
	done()
}

func pick() {
	function("pickIFMA", "func(t, rows, digits *uint64, n int)",
		"sets each lane of the n vectors at t to its digit's word in a row of 16. It reads every word, so digits may be secret.")
	t, rows, digits, row := param("t"), param("rows"), Z0, Z1
	VMOVDQU64(at(param("digits"), 0), digits)
	repeat(param("n"), 1, func() {
		VMOVDQU64(at(rows, 0), row)
		VPERMT2Q(at(rows, 1), digits, row)
		VMOVDQU64(row, at(t, 0))
		ADDQ(U32(2*vector), rows)
		ADDQ(U32(vector), t)
	})
	done()
}

func addFolded() {
	function("addFoldedIFMA", "func(t, x, top, worth *uint64, n int)",
		"adds the n columns at x to the limbs at t, whose last is at top. It replaces their top bit by the number worth.")
	t, x, top, worth, bit, sum := param("t"), param("x"), param("top"), param("worth"), Z0, Z1
	constant(1<<(limbBits-1)-1, sum)
	VMOVDQU64(at(top, 0), bit)
	VPANDQ(bit, sum, sum)
	VMOVDQU64(sum, at(top, 0))
	VPSRLQ(U8(limbBits-1), bit, bit)
	repeat(param("n"), 1, func() {
		VMOVDQU64(at(x, 0), sum)
		VPADDQ(at(t, 0), sum, sum)
		VPBROADCASTQ(Mem{Base: worth}, factor)
		VPMADD52LUQ(factor, bit, sum)
		VMOVDQU64(sum, at(t, 0))
		ADDQ(U32(vector), t)
		ADDQ(U32(vector), x)
		ADDQ(U32(8), worth)
	})
	done()
}
