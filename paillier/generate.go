package paillier

import (
	"context"
	"crypto/rand"
	"fmt"
	"math/big"
	"runtime"
	"sync"
)

// minGeneratedBits leaves room for many safe primes above the sieve's.
const minGeneratedBits = 64

// GenerateModulus returns a product of two distinct safe primes that is exactly
// bits long, and drops the primes. It searches on all cores until it is done or
// ctx ends. If progress is not nil, it is called from the caller's goroutine
// with the number of candidates tested and of primes found so far.
func GenerateModulus(ctx context.Context, bits int, progress func(candidates, primes int)) (*big.Int, error) {
	p, q, err := generateFactors(ctx, bits, progress)
	if err != nil {
		return nil, err
	}
	n := new(big.Int).Mul(p, q)
	clear(p.Bits())
	clear(q.Bits())
	return n, nil
}

func generateFactors(ctx context.Context, bits int, progress func(candidates, primes int)) (p, q *big.Int, err error) {
	if bits < minGeneratedBits || bits%2 != 0 {
		return nil, nil, fmt.Errorf("cannot generate a modulus of %d bits; choose an even size of at least %d", bits, minGeneratedBits)
	}
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer cancel()
	tested := make(chan *big.Int, 64)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for ctx.Err() == nil {
				searchWindow(ctx, bits/2, tested)
			}
		})
	}
	for candidates, primes := 1, 0; primes < 2; candidates++ {
		select {
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		case prime := <-tested:
			switch {
			case prime == nil:
			case p == nil:
				p, primes = prime, 1
			case !HasCloseFactors(new(big.Int).Mul(p, prime)):
				q, primes = prime, 2
			}
		}
		if progress != nil {
			progress(candidates, primes)
		}
	}
	return p, q, nil
}

// searchWindow looks for one safe prime just above a random start. For each
// candidate that survives the sieve it sends nil, or the prime. It stops at the
// first prime, because two from one window would be close.
func searchWindow(ctx context.Context, bits int, tested chan<- *big.Int) {
	const window = 1 << 17
	// The top two bits make a product of two primes full length. A safe prime
	// is 3 mod 4, so the candidates are start + 4i.
	start := randomBelow(new(big.Int).Lsh(one, uint(bits)))
	for _, bit := range []int{0, 1, bits - 2, bits - 1} {
		start.SetBit(start, bit, 1)
	}
	defer clear(start.Bits())
	struck := make([]bool, window)
	var scratch, half big.Int
	for _, r := range smallPrimes() {
		rest := scratch.Mod(start, scratch.SetUint64(r)).Uint64()
		quarter := (r + 1) / 2 * ((r + 1) / 2) % r
		// r divides p if p is 0 mod r, and divides (p-1)/2 if p is 1 mod r.
		for bad := range uint64(2) {
			for i := (bad + r - rest) * quarter % r; i < window; i += r {
				struck[i] = true
			}
		}
	}
	two := big.NewInt(2)
	for i := range struck {
		if struck[i] {
			continue
		}
		p := new(big.Int).Add(start, big.NewInt(4*int64(i)))
		half.Rsh(p, 1)
		if p.BitLen() != bits || scratch.Exp(two, p, p).Cmp(two) != 0 || !half.ProbablyPrime(20) || !p.ProbablyPrime(0) {
			p = nil
		}
		select {
		case <-ctx.Done():
			return
		case tested <- p:
		}
		if p != nil {
			return
		}
	}
}

// randomBelow returns a uniform secret in [0, limit).
func randomBelow(limit *big.Int) *big.Int {
	x, err := rand.Int(rand.Reader, limit)
	if err != nil {
		panic("paillier: the system's random source failed: " + err.Error())
	}
	return x
}
