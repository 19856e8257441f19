package trustee

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func exampleKey() *Key {
	seed := make([]byte, seedSize)
	for i := range seed {
		seed[i] = byte(i)
	}
	return &Key{"https://board.example", "agm", 2, new(string(seed))}
}

func TestAKeyFileSurvivesEditorsAndMail(t *testing.T) {
	key := NewKey("https://board.example:8443/é#x", "agm: 1", 15)
	file := string(must(key.Marshal("")))
	for _, copied := range []string{
		file,
		"\ufeff" + strings.ReplaceAll(file, "\n", "\r\n"),
		"\n" + strings.ReplaceAll(file, "\n", " \n\n  "),
		strings.TrimSpace(file) + "\n# My own note",
	} {
		if got, err := ParseKey([]byte(copied), "unneeded"); err != nil || !reflect.DeepEqual(got, key) {
			t.Errorf("%q gave %v, %v", copied, got, err)
		}
	}
}

func TestAPassphraseProtectsTheKeyFile(t *testing.T) {
	key := exampleKey()
	file := must(key.Marshal("correct horse"))
	if bytes.Contains(file, []byte(hex.EncodeToString([]byte(*key.seed)))) || bytes.Equal(file, must(key.Marshal("correct horse"))) {
		t.Fatal("the seed is in the clear, or the salt is fixed")
	}
	for passphrase, want := range map[string]error{"": ErrPassphraseNeeded, "wrong": ErrWrongPassphrase, "correct horse": nil} {
		if got, err := ParseKey(file, passphrase); !errors.Is(err, want) || err == nil && !reflect.DeepEqual(got, key) {
			t.Errorf("%q gave %v, %v", passphrase, got, err)
		}
	}

	fields := must(keyFileFields(string(file)))
	key.Board = "https://other.example"
	redirected := strings.NewReplacer(fields["Board"], key.Board, fields["Checksum"], key.checksum(protected, decodeHex(fields["Secret"]))).Replace(string(file))
	if _, err := ParseKey([]byte(redirected), "correct horse"); !errors.Is(err, ErrWrongPassphrase) {
		t.Errorf("a file with another board gave %v", err)
	}
}

func TestDamageIsNeverTakenForAWrongPassphrase(t *testing.T) {
	for _, passphrase := range []string{"", "correct horse"} {
		file := must(exampleKey().Marshal(passphrase))
		for i := bytes.Index(file, []byte("Board:")); i < len(file)-1; i++ {
			for _, damaged := range [][]byte{file[:i], append(append(file[:i:i], file[i]^2), file[i+1:]...)} {
				if _, err := ParseKey(damaged, passphrase); !errors.Is(err, errDamaged) {
					t.Fatalf("%q gave %v", damaged, err)
				}
			}
		}
	}
}

func TestOtherFilesAreToldApartFromKeyFiles(t *testing.T) {
	file := string(must(exampleKey().Marshal("")))
	for other, want := range map[string]string{
		"":                  "not a trustee's key file",
		"title = \"AGM\"":   "not a trustee's key file",
		file + file:         "damaged",
		file + "Trustee: 2": "damaged",
		strings.Replace(file, "version 1", "version 2", 1): "newer narad",
	} {
		wantRefusal(t, errorOf(ParseKey([]byte(other), "")), want)
	}
}

func TestAKeyThatCouldNotBeReadBackIsNotWritten(t *testing.T) {
	for _, key := range []*Key{NewKey("a\nSecret: 00", "agm", 1), NewKey("a", "agm ", 1), NewKey("a", "\xff", 1)} {
		wantRefusal(t, errorOf(key.Marshal("")), "one line")
	}
	for _, number := range []int{0, 16} {
		wantRefusal(t, errorOf(NewKey("a", "agm", number).Marshal("")), "from 1 to 15")
	}
}

func TestPrintingAKeyShowsNoSeed(t *testing.T) {
	key := exampleKey()
	*key.seed = strings.Repeat("Z", seedSize)
	type holder struct {
		value   Key
		pointer *Key
	}
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%x", "%X", "%d", "%p", "%t"} {
		for _, value := range []any{key, *key, holder{*key, key}, []*Key{key}} {
			text := strings.ToLower(fmt.Sprintf(verb, value))
			for _, seed := range []string{"zzzz", "5a5a5a5a", "90 90", "0x5a, 0x5a"} {
				if strings.Contains(text, seed) {
					t.Errorf("%s printed %s", verb, text)
				}
			}
		}
	}
}

func TestAnIdentityIsCheckedWhenRead(t *testing.T) {
	id := exampleKey().Identity()
	data := id.Marshal()
	if !must(ParseIdentity(data)).Equal(id) || id.Equal(NewKey("", "agm", 2).Identity()) {
		t.Error("identities are confused")
	}
	wantRefusal(t, errorOf(ParseIdentity(data[:100])), "too early")
	wantRefusal(t, errorOf(ParseIdentity(flipped(data, 0))), "version")
	clear(data[1:33])
	wantRefusal(t, errorOf(ParseIdentity(data)), "anyone could sign")
}
