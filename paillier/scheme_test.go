package paillier

import (
	"errors"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func encryptAll(key *PublicKey, plaintexts ...*big.Int) (ciphertexts, auxiliaries []*big.Int) {
	for _, x := range plaintexts {
		c, aux, err := key.Encrypt(x)
		ciphertexts, auxiliaries = append(ciphertexts, must(c, err)), append(auxiliaries, aux)
	}
	return ciphertexts, auxiliaries
}

func TestAnyPackingSumsExactlyUpToFullSlots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]*big.Int{big.NewInt(15), big.NewInt(77), big.NewInt(1019 * 2027), hex(paperN)}).Draw(t, "n")
		g := must(NewGroup(n, big.NewInt(2)))
		key := must(g.NewPrivateKey(must(g.GenerateKey()).Secret()))
		bits := rapid.IntRange(1, min(MaxSlotBits, n.BitLen()-1)).Draw(t, "bits")
		totals := make([]uint64, rapid.IntRange(1, (n.BitLen()-1)/bits).Draw(t, "slots"))
		packing := must(g.NewPacking(len(totals), bits))
		plaintexts := make([]*big.Int, rapid.IntRange(0, 4).Draw(t, "voters"))
		for i := range plaintexts {
			votes := make([]uint64, len(totals))
			for j := range votes {
				votes[j] = rapid.Uint64Max(packing.slotLimit()-totals[j]).Draw(t, "vote")
				totals[j] += votes[j]
			}
			plaintexts[i] = must(packing.Pack(votes))
		}
		ciphertexts, auxiliaries := encryptAll(key.Public(), plaintexts...)
		sum := must(key.Aggregate(ciphertexts, must(g.Collect(auxiliaries))))
		if got := must(packing.Unpack(sum)); !slices.Equal(got, totals) {
			t.Fatalf("got %v, want %v", got, totals)
		}
	})
}

func TestMismatchedBallotsDoNotCancel(t *testing.T) {
	g, key := paperKey()
	ciphertexts, auxiliaries := encryptAll(key.Public(), one, one, one)
	if ciphertexts[0].Cmp(ciphertexts[1]) == 0 {
		t.Error("equal votes gave equal ciphertexts")
	}
	all := must(g.Collect(auxiliaries))
	for name, err := range map[string]error{
		"lost ciphertext":      second(key.Aggregate(ciphertexts[1:], all)),
		"lost auxiliary value": second(key.Aggregate(ciphertexts, must(g.Collect(auxiliaries[1:])))),
		"another key":          second(must(g.GenerateKey()).Aggregate(ciphertexts, all)),
	} {
		if !errors.Is(err, ErrMasksDoNotCancel) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if sum := must(key.Aggregate(ciphertexts, all.Sub(g.NSquared, all))); sum.Cmp(big.NewInt(3)) != 0 {
		t.Errorf("a flipped sign changed the sum to %v", sum)
	}
}

func TestBadNumbersAreNamed(t *testing.T) {
	g, key := paperKey()
	refuses(t, second(g.Collect([]*big.Int{one, plus(g.NSquared, 1)})), "auxiliary value 2: the number is out of range")
	refuses(t, second(key.Aggregate([]*big.Int{one, one, g.N}, one)), "ciphertext 3: the number shares a factor")
	refuses(t, second(key.Aggregate(nil, g.N)), "collector's product: the number shares a factor")
	for _, x := range []*big.Int{nil, big.NewInt(-1), g.N} {
		_, _, err := key.Public().Encrypt(x)
		refuses(t, err, "plaintext is out of range")
	}
	for _, mask := range []*big.Int{nil, one, g.NSquared} {
		_, _, err := key.Public().EncryptWithMask(one, mask)
		refuses(t, err, "mask is out of range")
	}
}

func TestPackingAtAndPastItsLimits(t *testing.T) {
	g, _ := paperKey()
	refuses(t, second(g.NewPacking(0, 8)), "at least one slot")
	refuses(t, second(g.NewPacking(1, 0)), "1 to 64 bits")
	refuses(t, second(g.NewPacking(1, 65)), "1 to 64 bits")
	refuses(t, second(g.NewPacking(255, 1)), "do not fit")
	must(g.NewPacking(254, 1))
	p := must(g.NewPacking(2, 8))
	if x := must(p.Pack([]uint64{255, 1})); x.Int64() != 0xff01 || p.CheckCapacity(51, 5) != nil {
		t.Errorf("full slots packed as %x, or were refused", x)
	}
	refuses(t, second(p.Pack([]uint64{1})), "1 values for 2 slots")
	for name, err := range map[string]error{
		"wide value":      second(p.Pack([]uint64{0, 256})),
		"wide sum":        second(p.Unpack(big.NewInt(1 << 16))),
		"negative sum":    second(p.Unpack(big.NewInt(-1))),
		"too many voters": p.CheckCapacity(52, 5),
	} {
		if !errors.Is(err, ErrOverflow) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
