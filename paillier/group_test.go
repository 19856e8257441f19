package paillier

import (
	"context"
	"errors"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func refuses(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func second[T any](_ T, err error) error { return err }

func times(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }

func plus(x *big.Int, y int64) *big.Int { return new(big.Int).Add(x, big.NewInt(y)) }

func TestFaultyModuliAreNamed(t *testing.T) {
	prime := plus(new(big.Int).Lsh(one, 127), -1)
	power := func(x *big.Int, e int64) *big.Int { return new(big.Int).Exp(x, big.NewInt(e), nil) }
	for _, c := range []struct {
		n    *big.Int
		want string
	}{
		{nil, "too small"},
		{big.NewInt(-35), "too small"},
		{times(prime, big.NewInt(2)), "even"},
		{prime, "is prime"},
		{times(prime, big.NewInt(65521)), "small factor 65521"},
		{power(prime, 2), "perfect power"},
		{power(prime, 3), "perfect power"},
		{power(big.NewInt(65537), 127), "perfect power"},
	} {
		refuses(t, CheckModulus(c.n), c.want)
		refuses(t, second(DeriveGroup(c.n)), c.want)
		refuses(t, second(NewGroup(c.n, big.NewInt(2))), c.want)
	}
}

func TestToyModuliPassJustIfProductsOfTwoOddPrimes(t *testing.T) {
	for n := int64(0); n < 2000; n++ {
		p := int64(2)
		for p < n && n%p != 0 {
			p++
		}
		want := p > 2 && p*p < n && big.NewInt(n/p).ProbablyPrime(0)
		if err := CheckModulus(big.NewInt(n)); (err == nil) != want {
			t.Errorf("%d: %v", n, err)
		}
	}
}

func TestOnlyThePapersModulusFallsToFermat(t *testing.T) {
	if !HasCloseFactors(hex(paperN)) || HasCloseFactors(DefaultModulus()) {
		t.Error("want close factors in the paper's modulus, and none in the default")
	}
}

// The expected digits come from a separate implementation in Python.
func TestDefaultBasesKeepTheirValues(t *testing.T) {
	DefaultModulus().SetInt64(0) // a caller's copy
	g := must(DeriveGroup(DefaultModulus()))
	if g.Size() != 256 || g != must(DeriveGroup(DefaultModulus())) || g.H.Cmp(DeriveBase("H", g.N, g.NSquared)) != 0 {
		t.Error("want one default group, of 256 bytes, with the base named H")
	}
	for _, c := range []struct {
		name    string
		modulus *big.Int
		prefix  string
	}{
		{"H", g.NSquared, "565334db3fed6c976cb42d7e4891f76a"}, // counter 1
		{"g", g.N, "379bbd556b61ac96c6d59d5e71d04065"},        // counter 3
		{"h", g.N, "a28657ff4192b7f0d1846034785af5cb"},        // counter 3
	} {
		if got := DeriveBase(c.name, g.N, c.modulus).Text(16); !strings.HasPrefix(got, c.prefix) {
			t.Errorf("%s = %s, want %s…", c.name, got, c.prefix)
		}
	}
}

func TestDerivedBasesHaveJacobiSymbolOne(t *testing.T) {
	n := big.NewInt(23 * 47)
	for name := 'a'; name <= 'z'; name++ {
		if x := DeriveBase(string(name), n, n); big.Jacobi(x, n) != 1 {
			t.Errorf("%c = %v", name, x)
		}
	}
}

func TestUnusableElementsBasesAndKeys(t *testing.T) {
	g, _ := paperKey()
	for _, x := range []*big.Int{nil, big.NewInt(-2), new(big.Int), g.NSquared, plus(g.NSquared, 2)} {
		refuses(t, g.CheckElement(x), "out of range")
	}
	refuses(t, g.CheckElement(g.N), "shares a factor")
	refuses(t, second(NewGroup(g.N, g.N)), "shares a factor")
	refuses(t, second(NewGroup(g.N, plus(g.NSquared, -1))), "masks nothing")
	refuses(t, second(g.NewPublicKey(g.N)), "shares a factor")
	for _, pk := range []*big.Int{one, plus(g.NSquared, -1), g.H, new(big.Int).Sub(g.NSquared, g.H)} {
		refuses(t, second(g.NewPublicKey(pk)), "1 or H")
	}
	refuses(t, second(g.NewPrivateKey(one)), "1 or H")
	refuses(t, second(g.NewPrivateKey(g.N)), "shares a factor")
	refuses(t, second(g.NewPrivateKey(g.NSquared)), "out of range")
}

func TestEncodeIsAPowerOfOnePlusN(t *testing.T) {
	g := must(DeriveGroup(big.NewInt(1019 * 2027)))
	rapid.Check(t, func(t *rapid.T) {
		x := big.NewInt(rapid.Int64().Draw(t, "x"))
		if got, want := g.Encode(x), new(big.Int).Exp(plus(g.N, 1), x, g.NSquared); got.Cmp(want) != 0 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestGeneratedModulusHasSafePrimeFactors(t *testing.T) {
	for _, bits := range []int{64, 130, 512} {
		p, q, err := generateFactors(t.Context(), bits, nil)
		if err != nil {
			t.Fatal(err)
		}
		if n := times(p, q); n.BitLen() != bits || CheckModulus(n) != nil || HasCloseFactors(n) {
			t.Errorf("%v is not a good modulus of %d bits", n, bits)
		}
		for _, x := range []*big.Int{p, q} {
			if !x.ProbablyPrime(10) || !new(big.Int).Rsh(x, 1).ProbablyPrime(10) {
				t.Errorf("%v is not a safe prime", x)
			}
		}
	}
}

func TestGenerationReportsProgressAndCanBeCancelled(t *testing.T) {
	var tested, found int
	n := must(GenerateModulus(t.Context(), 128, func(candidates, primes int) { tested, found = candidates, primes }))
	if n.BitLen() != 128 || tested < 2 || found != 2 {
		t.Errorf("%d bits after %d candidates and %d primes", n.BitLen(), tested, found)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := GenerateModulus(ctx, 4096, func(int, int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
	for _, bits := range []int{0, 62, 129} {
		refuses(t, second(GenerateModulus(t.Context(), bits, nil)), "even size")
	}
}
