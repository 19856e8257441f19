package main

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/hpke"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io/fs"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"narad/client"
	"narad/election"
	"narad/internal/wire"
	"narad/paillier"
	"narad/trustee"
)

// secrets KEYFILE,KEYFILE... PATH... succeeds if a file under the paths holds a
// secret of the committee whose key files, with no passphrase, are given in order.
// The first use asks the board for the ceremony, so the board must be running.
func secrets(ts *testscript.TestScript, negated bool, args []string) {
	all := trusteeSecrets(ts, strings.Split(args[0], ","))
	var found []string
	for _, root := range args[1:] {
		size := 0
		ts.Check(filepath.WalkDir(ts.MkAbs(root), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := os.ReadFile(path)
			size += len(data)
			for name, secret := range all {
				if holds(data, secret) {
					found = append(found, name+" in "+path)
				}
			}
			return err
		}))
		if size == 0 {
			ts.Fatalf("%s has nothing to search", root)
		}
	}
	if negated != (len(found) == 0) {
		ts.Fatalf("of %d secrets, found %d: %q", len(all), len(found), found)
	}
}

// holds reports whether data has a secret in any usual encoding. A long secret is
// sought in pieces, since a database splits values across its pages.
func holds(data, secret []byte) bool {
	const size = 15
	var forms []string
	for _, piece := range [][]byte{secret[:size+2], secret[len(secret)-size-2:]} {
		reversed := slices.Clone(piece)
		slices.Reverse(reversed)
		forms = append(forms, string(piece), string(reversed), fmt.Sprintf("%x", piece)[1:], fmt.Sprintf("%X", piece)[1:])
		for shift := range 3 { // base64 depends on the offset
			part := piece[shift : shift+size]
			forms = append(forms, base64.StdEncoding.EncodeToString(part), base64.URLEncoding.EncodeToString(part))
		}
	}
	forms = append(forms, new(big.Int).SetBytes(secret).String())
	return slices.ContainsFunc(forms, func(form string) bool { return bytes.Contains(data, []byte(form)) })
}

func TestSecretSearchSeesEveryEncodingAtEveryOffset(t *testing.T) {
	secret := wire.Labelled("test").Expand(40)
	for offset := range 3 {
		data := slices.Concat(make([]byte, offset), secret, []byte("more"))
		for _, text := range []string{
			string(data), fmt.Sprintf("%x", data), fmt.Sprintf("%X", data), new(big.Int).SetBytes(secret).String(),
			base64.StdEncoding.EncodeToString(data), base64.RawURLEncoding.EncodeToString(data),
		} {
			if !holds([]byte(text), secret) {
				t.Errorf("missed the secret in %q", text)
			}
			if holds([]byte(text), wire.Labelled("other").Expand(40)) {
				t.Errorf("found another secret in %q", text)
			}
		}
	}
}

// transcript returns the ceremony, and keeps it for when the board has stopped.
func transcript(ts *testscript.TestScript, keyFile string) []byte {
	path := ts.MkAbs("ceremony.bin")
	if data, err := os.ReadFile(path); err == nil {
		return data
	}
	key, err := trustee.ParseKey([]byte(ts.ReadFile(keyFile)), "")
	ts.Check(err)
	board := client.Board{URL: key.Board, Token: election.Hash(key.Identity().SigningKey).String()}
	state, err := board.Election(key.Election).Ceremony(context.Background())
	ts.Check(err)
	ts.Check(os.WriteFile(path, state.Transcript, 0o600))
	return state.Transcript
}

// trusteeSecrets derives every secret as docs/protocol-trustees.md says, and checks
// the derivation against what the trustees published.
func trusteeSecrets(ts *testscript.TestScript, keyFiles []string) map[string][]byte {
	published := transcript(ts, keyFiles[0])
	ceremony, err := trustee.ParseCeremony(published)
	ts.Check(err)
	setup := ceremony.Setup()
	n, t, modulus := len(setup.Members), setup.Quorum, setup.Modulus
	w := wire.Labelled("trustee/setup").Text(setup.Election).Blob(modulus.Bytes()).Count(t).U32(setup.Attempt).Count(n)
	shares := make([]*big.Int, n)
	for j, member := range setup.Members {
		w.Text(member.Name).Raw(member.Marshal())
		shares[j] = new(big.Int)
	}
	setupHash, delta := w.Sum(), new(big.Int).MulRange(1, int64(n))
	group, err := paillier.DeriveGroup(modulus)
	ts.Check(err)
	square := new(big.Int).Mul(modulus, modulus)
	base := new(big.Int).Exp(group.H, modulus, square)

	all, constants := map[string][]byte{}, new(big.Int)
	for d, member := range setup.Members {
		seed, err := hex.DecodeString(regexp.MustCompile(`Secret: (\w+)`).FindStringSubmatch(ts.ReadFile(keyFiles[d]))[1])
		ts.Check(err)
		signing := wire.Labelled("trustee/signing-key").Raw(seed).Expand(32)
		sealing := wire.Labelled("trustee/sealing-key").Raw(seed).Expand(32)
		opener, err := hpke.MLKEM768X25519().NewPrivateKey(sealing)
		ts.Check(err)
		if !bytes.Equal(ed25519.NewKeyFromSeed(signing)[32:], member.SigningKey[:]) || !bytes.Equal(opener.PublicKey().Bytes(), member.SealingKey) {
			ts.Fatalf("the keys derived from %s are not trustee %d's", keyFiles[d], d+1)
		}
		name := fmt.Sprintf("trustee %d's ", d+1)
		all[name+"seed"], all[name+"signing key"], all[name+"sealing key"] = seed, signing, sealing

		polynomial := make([]*big.Int, t)
		for m := range polynomial {
			size := modulus.BitLen() + 80
			if m > 0 {
				size += delta.BitLen() + 2*n + 80
			}
			f := new(big.Int).SetBytes(wire.Labelled("trustee/coefficient").Raw(seed).Raw(setupHash[:]).Count(m).Expand((size + 7) / 8))
			f.Mod(f, new(big.Int).Lsh(big.NewInt(1), uint(size)))
			if !bytes.Contains(published, new(big.Int).Exp(base, f, square).Bytes()) {
				ts.Fatalf("%scoefficient %d is not the one behind a published power", name, m)
			}
			polynomial[m], all[fmt.Sprint(name, "coefficient ", m)] = f, f.Bytes()
		}
		constants.Add(constants, polynomial[0])
		polynomial[0].Mul(polynomial[0], delta)
		for j := range shares {
			dealt := new(big.Int)
			for _, f := range slices.Backward(polynomial) {
				dealt.Mul(dealt, big.NewInt(int64(j+1))).Add(dealt, f)
			}
			all[fmt.Sprint(name, "share for ", j+1)] = dealt.Bytes()
			shares[j].Add(shares[j], dealt)
		}
	}
	for j, share := range shares {
		all[fmt.Sprint("the joint share of ", j+1)] = share.Bytes()
	}
	all["the sum of the constants"] = constants.Bytes()
	all["the whole key"] = constants.Mul(constants, modulus).Add(constants, big.NewInt(1)).Bytes()
	return all
}
