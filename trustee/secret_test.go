package trustee

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

func TestConstantTimeArithmeticAgreesWithMathBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var xs []secret
		var weights []*big.Int
		want := new(big.Int)
		for range rapid.IntRange(1, MaxTrustees).Draw(t, "terms") {
			x := secret(rapid.SliceOfN(rapid.Byte(), 1, 70).Draw(t, "x"))
			weight := new(big.Int).SetBytes(rapid.SliceOfN(rapid.Byte(), 0, 16).Draw(t, "weight"))
			value := new(big.Int).SetBytes(x)
			if bits := value.BitLen(); !x.fits(bits) || bits > 0 && x.fits(bits-1) {
				t.Fatalf("%x has %d bits", x, bits)
			}
			xs, weights = append(xs, x), append(weights, weight)
			want.Add(want, value.Mul(value, weight))
		}
		if got := weightedSum(xs, weights, 87); len(got) != 87 || new(big.Int).SetBytes(got).Cmp(want) != 0 {
			t.Fatalf("got %x, want %x", got, want)
		}
	})
}

func TestTheLargestHonestShareFitsInEveryCommittee(t *testing.T) {
	setup := newRoom(t, smallModulus(), 8, MaxTrustees).Setup()
	members := setup.Members
	for size := 1; size <= MaxTrustees; size++ {
		for quorum := size/2 + 1; quorum <= size; quorum++ {
			setup.Members, setup.Quorum = members[:size], quorum
			p := must(newParams(setup))
			most := new(big.Int).Lsh(p.delta, uint(p.constantBits))
			for _, weight := range p.weightsAt(size)[1:] {
				most.Add(most, new(big.Int).Lsh(weight, uint(p.coefficientBits)))
			}
			if most.BitLen() > p.dealtBits || size >= 1<<(p.shareBits-p.dealtBits) {
				t.Errorf("%d of %d overflows", quorum, size)
			}
		}
	}
}
