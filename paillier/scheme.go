package paillier

import (
	"errors"
	"fmt"
	"math/big"
)

// ErrMasksDoNotCancel means that the collector's product does not belong to
// these ciphertexts and this key.
var ErrMasksDoNotCancel = errors.New("the masks do not cancel: the collector's product must cover exactly these ciphertexts, and all must be made for this key")

// A PublicKey is what voters encrypt to.
type PublicKey struct {
	group *Group
	value *big.Int
}

// NewPublicKey checks an aggregator's published key.
func (g *Group) NewPublicKey(value *big.Int) (*PublicKey, error) {
	if err := g.CheckPublicKey(value); err != nil {
		return nil, err
	}
	return &PublicKey{g, new(big.Int).Set(value)}, nil
}

// Int returns the number to publish, H^sk mod N².
func (k *PublicKey) Int() *big.Int { return new(big.Int).Set(k.value) }

// A PrivateKey is the aggregator's secret.
type PrivateKey struct {
	public  *PublicKey
	secret  *big.Int
	inverse *big.Int // of secret, mod N
}

// GenerateKey returns a random private key.
func (g *Group) GenerateKey() (key *PrivateKey, err error) {
	// Only in a toy group is a draw ever refused, and there all may be.
	for range 200 {
		if key, err = g.NewPrivateKey(randomBelow(g.NSquared)); err == nil {
			return key, nil
		}
	}
	return nil, fmt.Errorf("found no usable key; choose another base H: %w", err)
}

// NewPrivateKey checks a secret, which must be between 2 and N²-1 and coprime
// to N, and computes its public key.
func (g *Group) NewPrivateKey(secret *big.Int) (*PrivateKey, error) {
	if err := g.CheckElement(secret); err != nil {
		return nil, fmt.Errorf("private key: %w", err)
	}
	public, err := g.NewPublicKey(g.exp(g.H, secret))
	if err != nil {
		return nil, err
	}
	return &PrivateKey{public, new(big.Int).Set(secret), new(big.Int).ModInverse(secret, g.N)}, nil
}

// Public returns the key that voters encrypt to.
func (k *PrivateKey) Public() *PublicKey { return k.public }

// Secret returns the number to store, for [Group.NewPrivateKey].
func (k *PrivateKey) Secret() *big.Int { return new(big.Int).Set(k.secret) }

// exp returns base^secret for a secret below N², which it pads so that timing
// shows neither its bits nor its length.
func (g *Group) exp(base, secret *big.Int) *big.Int {
	padded := secret.FillBytes(make([]byte, 2*g.Size()))
	defer clear(padded)
	return g.modulus.Exp(base, padded)
}

// Encrypt encrypts 0 ≤ x < N under a fresh mask. The ciphertext is public, and
// the auxiliary value is for the collector alone.
func (k *PublicKey) Encrypt(x *big.Int) (ciphertext, auxiliary *big.Int, err error) {
	two := big.NewInt(2)
	mask := randomBelow(new(big.Int).Sub(k.group.NSquared, two))
	return k.EncryptWithMask(x, mask.Add(mask, two))
}

// EncryptWithMask is [PublicKey.Encrypt] with a given mask s, from 2 to N²-1.
// The mask must be random, secret and used once: it opens the ciphertext.
func (k *PublicKey) EncryptWithMask(x, mask *big.Int) (ciphertext, auxiliary *big.Int, err error) {
	g := k.group
	if x == nil || x.Sign() < 0 || x.Cmp(g.N) >= 0 {
		return nil, nil, errors.New("the plaintext is out of range: it must be between 0 and N-1")
	}
	if mask == nil || mask.Cmp(one) <= 0 || mask.Cmp(g.NSquared) >= 0 {
		return nil, nil, errors.New("the mask is out of range: it must be between 2 and N²-1")
	}
	return g.mul(g.exp(g.H, mask), g.Encode(x)), g.exp(k.value, mask), nil
}

func (g *Group) mul(x, y *big.Int) *big.Int {
	z := new(big.Int).Mul(x, y)
	return z.Mod(z, g.NSquared)
}

// Collect returns the product of the voters' auxiliary values. A collector
// releases one product only: the difference of two can be a single vote.
func (g *Group) Collect(auxiliaries []*big.Int) (*big.Int, error) {
	return g.product("auxiliary value", auxiliaries)
}

// product multiplies elements, or names the first that is not one.
func (g *Group) product(what string, elements []*big.Int) (*big.Int, error) {
	running := g.modulus.NewProduct()
	for i, x := range elements {
		if err := g.checkRange(x); err != nil {
			return nil, fmt.Errorf("%s %d: %w", what, i+1, err)
		}
		running.Mul(x, 1)
	}
	// The product is a unit just if every factor is, so one gcd does for all.
	product := running.Int()
	if g.CheckElement(product) != nil {
		for i, x := range elements {
			if err := g.CheckElement(x); err != nil {
				return nil, fmt.Errorf("%s %d: %w", what, i+1, err)
			}
		}
	}
	return product, nil
}

// Aggregate returns the sum mod N of the plaintexts of the ciphertexts, given
// the collector's product of their auxiliary values.
func (k *PrivateKey) Aggregate(ciphertexts []*big.Int, collected *big.Int) (*big.Int, error) {
	steps, err := k.aggregate(ciphertexts, collected)
	return steps.sum, err
}

// An aggregation holds the paper's Π, P, P', L and S. Together, L and S would
// give away the private key mod N.
type aggregation struct{ product, power, unmasked, logarithm, sum *big.Int }

func (k *PrivateKey) aggregate(ciphertexts []*big.Int, collected *big.Int) (a aggregation, err error) {
	g := k.public.group
	if err := g.CheckElement(collected); err != nil {
		return a, fmt.Errorf("the collector's product: %w", err)
	}
	if a.product, err = g.product("ciphertext", ciphertexts); err != nil {
		return a, err
	}
	a.power = g.exp(a.product, k.secret)
	a.unmasked = g.mul(a.power, new(big.Int).ModInverse(collected, g.NSquared))
	// Squaring removes a factor of -1, which anyone could have slipped in.
	twice, rest := new(big.Int).QuoRem(g.mul(a.unmasked, a.unmasked), g.N, new(big.Int))
	if rest.Cmp(one) != 0 {
		return a, ErrMasksDoNotCancel
	}
	if twice.Bit(0) == 1 {
		twice.Add(twice, g.N)
	}
	a.logarithm = twice.Rsh(twice, 1)
	a.sum = new(big.Int).Mul(a.logarithm, k.inverse)
	a.sum.Mod(a.sum, g.N)
	return a, nil
}
