package trustee

import (
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"

	"narad/internal/wire"
)

const (
	keyFileTitle = "Narad trustee key, version "
	keyFileNotes = `# You need this file to count the election. It cannot be made again.
# Keep a copy in a second safe place until the result is published.
# Show it to nobody, not even the organiser. Do not edit it.
`
	unprotected = "none"
	protected   = "argon2id"
	saltSize    = 16
	tagSize     = 16
)

// Marshal returns the key's text file, encrypted under passphrase unless that is "".
func (k *Key) Marshal(passphrase string) ([]byte, error) {
	for _, field := range []string{k.Board, k.Election} {
		if !utf8.ValidString(field) || strings.ContainsFunc(field, unicode.IsControl) || field != strings.TrimSpace(field) {
			return nil, fmt.Errorf("%q cannot go in a key file: it must be one line of text with no space at either end", field)
		}
	}
	if k.Number < 1 || k.Number > MaxTrustees {
		return nil, fmt.Errorf("a trustee's number is from 1 to %d, not %d", MaxTrustees, k.Number)
	}
	protection, stored := unprotected, []byte(*k.seed)
	if passphrase != "" {
		salt := randomSecret(8 * saltSize)
		protection, stored = protected, fileCipher(passphrase, salt).Seal(salt, make([]byte, 12), stored, k.header(protected).Bytes())
	}
	return fmt.Appendf(nil, "%s%d\n%sBoard: %s\nElection: %s\nTrustee: %d\nProtection: %s\nSecret: %s\nChecksum: %s\n",
		keyFileTitle, version, keyFileNotes, k.Board, k.Election, k.Number, protection, encodeHex(stored), k.checksum(protection, stored)), nil
}

// ParseKey reads a key file. If the file is protected, the error may be
// ErrPassphraseNeeded or ErrWrongPassphrase; if not, passphrase is ignored.
func ParseKey(file []byte, passphrase string) (*Key, error) {
	fields, err := keyFileFields(string(file))
	if err != nil {
		return nil, err
	}
	k := &Key{Board: fields["Board"], Election: fields["Election"]}
	k.Number, err = strconv.Atoi(fields["Trustee"])
	protection, stored := fields["Protection"], decodeHex(fields["Secret"])
	size, known := map[string]int{unprotected: seedSize, protected: saltSize + seedSize + tagSize}[protection]
	if err != nil || k.Number < 1 || k.Number > MaxTrustees || !known || len(stored) != size || fields["Checksum"] != k.checksum(protection, stored) {
		return nil, errDamaged
	}
	if protection == protected {
		if passphrase == "" {
			return nil, ErrPassphraseNeeded
		}
		stored, err = fileCipher(passphrase, stored[:saltSize]).Open(nil, make([]byte, 12), stored[saltSize:], k.header(protected).Bytes())
		if err != nil {
			return nil, ErrWrongPassphrase
		}
	}
	k.seed = new(string(stored))
	return k, nil
}

var errDamaged = errors.New("the key file is damaged or was edited; use another copy of it")

// keyFileFields splits a key file into its named lines. Errors quote nothing
// from the file, since any part of it may be the secret.
func keyFileFields(file string) (map[string]string, error) {
	title, rest, _ := strings.Cut(strings.TrimSpace(strings.TrimPrefix(file, "\ufeff")), "\n")
	number, ok := strings.CutPrefix(strings.TrimSpace(title), keyFileTitle)
	if !ok {
		return nil, errors.New("this is not a trustee's key file; choose the file that you saved when you joined, which begins \"Narad trustee key\"")
	}
	if got, err := strconv.ParseUint(number, 10, 8); err != nil {
		return nil, errDamaged
	} else if got != version {
		return nil, fmt.Errorf("the key file is version %d and this narad reads version %d; a newer narad may read it", got, version)
	}
	fields := map[string]string{}
	for line := range strings.Lines(rest) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		name, value, ok := strings.Cut(line, ":")
		if _, repeated := fields[name]; !ok || repeated {
			return nil, errDamaged
		}
		fields[name] = strings.TrimSpace(value)
	}
	return fields, nil
}

func (k *Key) header(protection string) *wire.Writer {
	return wire.Labelled("trustee/key-file").Text(k.Board).Text(k.Election).Count(k.Number).Text(protection)
}

func (k *Key) checksum(protection string, stored []byte) string {
	sum := k.header(protection).Blob(stored).Sum()
	return encodeHex(sum[:8])
}

// fileCipher stretches a passphrase with RFC 9106's second recommended
// parameters. Each salt gives a new key, so the nonce can be zero.
func fileCipher(passphrase string, salt []byte) cipher.AEAD {
	return must(cipher.NewGCM(must(aes.NewCipher(argon2.IDKey([]byte(passphrase), salt, 3, 64<<10, 4, 32)))))
}

// encodeHex is constant-time, unlike encoding/hex, which indexes a table.
func encodeHex(data []byte) string {
	var text []byte
	for _, b := range data {
		for _, digit := range [2]int{int(b >> 4), int(b & 15)} {
			text = append(text, byte('0'+digit+((9-digit)>>8)&('a'-'0'-10)))
		}
	}
	return string(text)
}

// decodeHex is constant-time. It leaves wrong digits for the checksum to find.
func decodeHex(text string) []byte {
	data := make([]byte, (len(text)+1)/2)
	for i := range len(text) {
		data[i/2] = data[i/2]<<4 | (text[i]&15+9*(text[i]>>6))&15
	}
	return data
}
