package modmath

// addMulRow adds x·y to z[:len(x)] and returns the limb that is carried out.
// WebAssembly has neither a wide product nor a carry flag, so it works on
// 32-bit halves, where a product plus two halves cannot overflow.
func addMulRow(z, x []uint64, y uint64) uint64 {
	const half = 1<<32 - 1
	y0, y1 := y&half, y>>32
	var c0, c1 uint64
	z = z[:len(x)]
	for i, word := range x {
		x0, x1, sum := word&half, word>>32, z[i]
		a := x0*y0 + sum&half + c0
		b := x1*y0 + sum>>32 + a>>32
		c := x0*y1 + b&half + c1
		d := x1*y1 + b>>32 + c>>32
		z[i] = a&half | c<<32
		c0, c1 = d&half, d>>32
	}
	return c1<<32 | c0
}
