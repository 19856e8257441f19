package paillier

import (
	"math/big"
	"slices"
	"testing"
)

// The worked example of the NARAD paper, in hexadecimal.
const (
	paperN         = "400000000000000000000000211d1b86000000000000000001b131395144546b"
	paperH         = "2e0f69afca2410fda28718e5623a7a755531ae6dd30a286ec6737b8b2a6a7b61"
	paperSecret    = "2481c95a9eb72624f93de30ccd1118fbccfb637cd367ad167433a866751833b"
	paperPublic    = "90101d091ddbd77e59eb7d7f6d6f448f1278d65ea010fb7b42933615b9ee2a51492058fc198fc33b44b246ae8c9c004a122893ddfa92257c3d5f6acd2da8b7c"
	paperCollected = "66153be6a06b274d5cfc47ba8eae54498c50a4f430a37854e5d2240c53cee4f5411c9b0f4e1d1e784fcd6bcd08be1403917aca91c36c195878555ee8860c768"
	paperProduct   = "da1145ab6e3794de0abb2bef88505eeb2ab6f3f70af15d93a280001ac27b694db64cec1b9c84afc89377987b746bd6d7b3212f3f4db475d263de783ab5271d6"
	paperPower     = "452b3db4cbf8700bcfc07edd2a27d5d74f56d2dc968ad028a1748e1d0da56a3f0de1b47dc4d0a6e29996143a9b586712282becb008a22bb880f0a23fa66bac3"
	paperUnmasked  = "63bf297ccca7076c4b09a6563c68a7b313e49fb273e95c5cc8176dfe25774aa4009f704f68999814ce1eb854a3f5843d1028d0700799a21d2d21cee0b1ae769"
	paperLogarithm = "18efca5f3329c1db12c2699582332e329c04902312d349f4f6e38b0337155038"
	paperSum       = "4000001"
)

var paperVoters = []struct {
	mask, ciphertext, auxiliary string
	votes                       []uint64
}{
	{
		mask:       "1f2e3d4c5b6a79887766554433221100ffeeddccbbaa99887766554433221101",
		votes:      []uint64{1, 0},
		ciphertext: "5240f0f7e25a44daaf58305a4dcac9dde9354eef0511805d1c5ad9e4a3a66442a240d3b03bc93c0824586e30e7cac491b5f70d0d72ca60b36289bc80c56b81c",
		auxiliary:  "7a3776619b05be260558f0e38b8dad774cf9a832bffae3cf6663e6373885fc6803f1d65d3a63bc1d18a16c35cb6ff9f78ae24427fe7f4dd5ee03bcbe818e3b9",
	},
	{
		mask:       "a1b2c3d4e5f60718293a4b5c6d7e8f90112233445566778899aabbccddeeff1",
		votes:      []uint64{0, 1},
		ciphertext: "4196c347358606d3fd0510dc88c67d043dac0e265601939604c21b8e6d3f28739b25f63014da42561a4fd9121d45053ee9d3f06fa382eec17bb6cef4270970f",
		auxiliary:  "5d8eb1c9921ec6049a464113f6456fbd19cdc6d90761beb8c8f6b226e830120cb516e866c6a5bd1beebf808fb0787878174a875d2f01d32aa35504175f09c5",
	},
	{
		mask:       "123456789abcdef0fedcba98765432100123456789abcdef0fedcba987654321",
		votes:      []uint64{1, 0},
		ciphertext: "f7e600014f4fd6ed5359f4e9f19fcc101895237b54b7de39c4dc8b34bde2556384b004ded57e0aca1e095e42d79faa232963aa9b98ea1b50fe6714ca33897e7",
		auxiliary:  "c7f87d7ef6cd2d608223d5da40bf873e1d3657b257703ef16f4b985b11ec1c20e266c7e102b2af149ca32faf630f6ae3a0a40a3a57384f4f3f6b99e84da6db1",
	},
}

func hex(s string) *big.Int {
	x, _ := new(big.Int).SetString(s, 16)
	return x
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func paperKey() (*Group, *PrivateKey) {
	g := must(NewGroup(hex(paperN), hex(paperH)))
	return g, must(g.NewPrivateKey(hex(paperSecret)))
}

func TestPaperExampleValueByValue(t *testing.T) {
	expect := func(name string, got *big.Int, want string) {
		t.Helper()
		if got.Text(16) != want {
			t.Errorf("%s = %x, want %s", name, got, want)
		}
	}
	g, key := paperKey()
	expect("pk", key.Public().Int(), paperPublic)
	packing := must(g.NewPacking(2, 25))
	var ciphertexts, auxiliaries []*big.Int
	for _, voter := range paperVoters {
		c, aux, err := key.Public().EncryptWithMask(must(packing.Pack(voter.votes)), hex(voter.mask))
		if err != nil {
			t.Fatal(err)
		}
		expect("c", c, voter.ciphertext)
		expect("aux", aux, voter.auxiliary)
		ciphertexts, auxiliaries = append(ciphertexts, c), append(auxiliaries, aux)
	}
	collected := must(g.Collect(auxiliaries))
	expect("AUX", collected, paperCollected)
	steps := must(key.aggregate(ciphertexts, collected))
	expect("product", steps.product, paperProduct)
	expect("P", steps.power, paperPower)
	expect("P'", steps.unmasked, paperUnmasked)
	expect("L", steps.logarithm, paperLogarithm)
	expect("S", steps.sum, paperSum)
	if counts := must(packing.Unpack(steps.sum)); !slices.Equal(counts, []uint64{2, 1}) {
		t.Errorf("counts = %v, want [2 1]", counts)
	}
}
