package paillier_test

import (
	"fmt"
	"math/big"

	"narad/paillier"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// Three voters choose one of three options.
func Example() {
	group, err := paillier.DeriveGroup(paillier.DefaultModulus())
	check(err)
	packing, err := group.NewPacking(3, 8)
	check(err)
	check(packing.CheckCapacity(3, 1))
	aggregator, err := group.GenerateKey()
	check(err)

	// Ciphertexts are published. Auxiliary values go to the collector.
	var ciphertexts, auxiliaries []*big.Int
	for _, vote := range [][]uint64{{1, 0, 0}, {0, 0, 1}, {1, 0, 0}} {
		plaintext, err := packing.Pack(vote)
		check(err)
		ciphertext, auxiliary, err := aggregator.Public().Encrypt(plaintext)
		check(err)
		ciphertexts = append(ciphertexts, ciphertext)
		auxiliaries = append(auxiliaries, auxiliary)
	}

	collected, err := group.Collect(auxiliaries)
	check(err)
	sum, err := aggregator.Aggregate(ciphertexts, collected)
	check(err)
	totals, err := packing.Unpack(sum)
	check(err)
	fmt.Println(totals)
	// Output: [2 0 1]
}
