package wire

import (
	"bytes"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

func init() { _ = flag.Set("rapid.seed", "1") }

func TestFieldsHaveTheirDocumentedBytes(t *testing.T) {
	w := Labelled("x").U8(1).U32(2).U64(3).Bool(true).Bool(false).Blob([]byte{4}).Ints([]*big.Int{big.NewInt(5), big.NewInt(258)}, 2)
	const want = "000000096e617261642f312f78" + "01" + "00000002" + "0000000000000003" + "0100" + "0000000104" + "00050102"
	if got := hex.EncodeToString(w.Bytes()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if sum := new(Writer).Sum(); fmt.Sprintf("%x %x", sum[:4], new(Writer).Expand(4)) != "e3b0c442 46b9dd2b" {
		t.Error("the hashes are not SHA-256 and SHAKE256")
	}
}

func TestValuesRoundTripAndNoPrefixIsAccepted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, text, flag := rapid.Uint64().Draw(t, "n"), rapid.String().Draw(t, "text"), rapid.Bool().Draw(t, "flag")
		x := new(big.Int).SetUint64(n | 1)
		data := new(Writer).U8(1).U64(n).Text(text).Bool(flag).Count(7).Int(x, 9).Blob(x.Bytes()).Bytes()
		read := func(data []byte) (bool, error) {
			r := NewReader(data)
			r.Version(1)
			same := r.U64() == n && r.Text() == text && r.Bool() == flag && r.Count(7) == 7 && r.Ints(1, 9)[0].Cmp(x) == 0 && r.MinimalInt().Cmp(x) == 0
			return same, r.Done()
		}
		if same, err := read(data); !same || err != nil {
			t.Fatalf("the values changed (%v)", err)
		}
		if _, err := read(data[:rapid.IntRange(0, len(data)-1).Draw(t, "cut")]); err == nil {
			t.Fatal("a prefix was accepted")
		}
	})
}

func TestNonCanonicalInputIsRefused(t *testing.T) {
	for name, c := range map[string]struct {
		data string
		read func(*Reader)
	}{
		"bytes left over": {"0000", func(r *Reader) { r.U8() }},
		"flag of 2":       {"02", func(r *Reader) { r.Bool() }},
		"other version":   {"02", func(r *Reader) { r.Version(1) }},
		"count too high":  {"00000008", func(r *Reader) { r.Count(7) }},
		"huge blob":       {"ffffffff00", func(r *Reader) { r.Blob() }},
		"negative length": {"", func(r *Reader) { r.Raw(-1) }},
		"not UTF-8":       {"00000001ff", func(r *Reader) { r.Text() }},
		"empty integer":   {"00000000", func(r *Reader) { r.MinimalInt() }},
		"leading zero":    {"000000020001", func(r *Reader) { r.MinimalInt() }},
	} {
		data, _ := hex.DecodeString(c.data)
		r := NewReader(data)
		c.read(r)
		if r.Done() == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestFirstErrorStandsAndLaterReadsGiveZero(t *testing.T) {
	r := NewReader([]byte{2, 9})
	r.Bool()
	first := r.Done()
	if r.U8() != 0 || !errors.Is(r.Done(), first) {
		t.Errorf("got %v after %v", r.Done(), first)
	}
}

func TestAppendingToAFieldLeavesTheInputAlone(t *testing.T) {
	data := []byte{1, 2}
	if _ = append(NewReader(data).Raw(1), 9); !bytes.Equal(data, []byte{1, 2}) {
		t.Errorf("the input became %v", data)
	}
}

func TestIntegerThatDoesNotFitPanics(t *testing.T) {
	for _, x := range []int64{-1, 256} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%d was written", x)
				}
			}()
			new(Writer).Int(big.NewInt(x), 1)
		}()
	}
}
