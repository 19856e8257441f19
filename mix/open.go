package mix

import (
	"bytes"
	"errors"
	"slices"

	"narad/internal/math/curve"
	"narad/internal/wire"
)

// Power returns x·P, in constant time: the public half of a share or a coefficient.
func Power(x *curve.Scalar) *curve.Point { return curve.Identity().ScalarMult(x, baseP().Point) }

// Parts are one trustee's y_j·a for every chunk of a mix's output.
type Parts struct {
	Trustee int
	points  []curve.Point
}

// DecryptionSize returns the length of a trustee's decryption of so many rows.
func DecryptionSize(rows, chunks int) int { return rows*chunks*pointSize + shortBytes + pointSize }

// fold returns the seed of a decryption, and the weighted sums of the a and of the parts.
func (j Job) fold(share float64, verification *curve.Point, rows *Rows, encoded []byte, parts []curve.Point) (seed [32]byte, a, part *curve.Point) {
	seed = hashInto(j.seed("mix/decryption", rows).Raw(verification.Bytes()), encoded).Sum()
	u, ofA, ofParts := weightsFrom(seed, rows.Len()*rows.chunks), newTotal(), newTotal()
	j.blocks(rows, share, func(from, to int) bool {
		var as, ps sum
		for k := from * rows.chunks; k < to*rows.chunks; k++ {
			if as.add(&u[k], &rows.points[k*mixedWidth]); parts != nil {
				ps.add(&u[k], &parts[k])
			}
		}
		ofA.addVarTime(&as)
		ofParts.addVarTime(&ps)
		return true
	})
	return seed, ofA.point, ofParts.point
}

func decryptionChallenge(seed [32]byte, onP, onA *curve.Point) []byte {
	digest := wire.Labelled("mix/decryption-challenge").Raw(seed[:]).Raw(onP.Bytes()).Raw(onA.Bytes()).Sum()
	return digest[:shortBytes]
}

var errNotMixed = errors.New("only the output of a mix can be decrypted")

// Decrypt returns share·a for every chunk, with one proof of equal logarithms on a weighted
// sum. A quorum's decryptions open whatever rows they are given, so the caller must have
// checked the whole chain of mixes that ends in these.
func (j Job) Decrypt(share *curve.Scalar, rows *Rows) ([]byte, error) {
	if rows.width != mixedWidth || rows.load() != nil {
		return nil, errNotMixed
	}
	encoded := make([]byte, rows.Len()*rows.chunks*pointSize)
	j.blocks(rows, 0.9, func(from, to int) bool {
		part := curve.Identity()
		for k := from * rows.chunks; k < to*rows.chunks; k++ {
			put(encoded, k, part.ScalarMult(share, &rows.points[k*mixedWidth]))
		}
		return true
	})
	return j.proveDecryption(share, rows, encoded), nil
}

func (j Job) proveDecryption(share *curve.Scalar, rows *Rows, encoded []byte) []byte {
	seed, a, _ := j.fold(0.1, Power(share), rows, encoded, nil)
	mask := curve.RandomScalar()
	e := decryptionChallenge(seed, Power(mask), a.ScalarMult(mask, a))
	return slices.Concat(encoded, e, curve.AddProduct(mask, curve.ShortScalar(e), share).Bytes())
}

// ReadParts decodes a decryption of rows that has been checked before.
func ReadParts(trustee int, rows *Rows, data []byte) (*Parts, error) {
	p := &Parts{trustee, make([]curve.Point, rows.Len()*rows.chunks)}
	if rows.width != mixedWidth || len(data) != DecryptionSize(rows.Len(), rows.chunks) || rows.load() != nil ||
		!(Job{}).blocks(rows, 0, func(from, to int) bool {
			return curve.DecodeAll(p.points[from*rows.chunks:to*rows.chunks], data[from*rows.chunks*pointSize:])
		}) {
		return nil, ErrEncoding
	}
	return p, nil
}

// CheckDecryption returns the parts in a decryption of rows, if they were made with the share
// whose Power is verification. The error is ErrEncoding or ErrProof.
func (j Job) CheckDecryption(trustee int, verification *curve.Point, rows *Rows, data []byte) (*Parts, error) {
	parts, err := ReadParts(trustee, rows, data)
	if err != nil {
		return nil, err
	}
	r := wire.NewReader(data)
	encoded, e, z := r.Raw(len(parts.points)*pointSize), r.Raw(shortBytes), curve.ReadScalar(r)
	if r.Done() != nil {
		return nil, ErrEncoding
	}
	seed, a, part := j.fold(1, verification, rows, encoded, parts.points)
	scalars := []*curve.Scalar{z, minus(curve.ShortScalar(e))}
	onP, onA := curve.SumVarTime(scalars, []*curve.Point{baseP().Point, verification}), curve.SumVarTime(scalars, []*curve.Point{a, part})
	if !bytes.Equal(e, decryptionChallenge(seed, onP, onA)) {
		return nil, ErrProof
	}
	return parts, nil
}

// Open returns the payload of each row, from the checked parts of a quorum of different
// trustees. They are sorted, since the last mixer could choose their order. A payload is nil
// if one of its points is not the first that embeds its bytes.
func (j Job) Open(rows *Rows, quorum []*Parts) [][]byte {
	weights := make([]*curve.Scalar, len(quorum))
	for k, p := range quorum {
		above, below := curve.FromUint(1), curve.FromUint(1)
		for _, other := range quorum {
			if l := curve.FromUint(uint64(other.Trustee)); other != p {
				above.Multiply(above, l)
				below.Multiply(below, l.Subtract(l, curve.FromUint(uint64(p.Trustee))))
			}
		}
		weights[k] = times(above, below.Invert(below))
	}
	payloads := make([][]byte, rows.Len())
	j.blocks(rows, 1, func(from, to int) bool {
		for i := from; i < to; i++ {
			payloads[i] = openRow(rows, i, quorum, weights)
		}
		return true
	})
	slices.SortFunc(payloads, bytes.Compare)
	return payloads
}

// openRow computes each M = b - Σ λ_j·y_j·a.
func openRow(rows *Rows, row int, quorum []*Parts, weights []*curve.Scalar) (payload []byte) {
	parts := make([]*curve.Point, len(quorum))
	for chunk := range rows.chunks {
		for k, p := range quorum {
			parts[k] = &p.points[row*rows.chunks+chunk]
		}
		m := curve.SumVarTime(weights, parts)
		encoding := curve.Encode(m.Subtract(rows.at(row, chunk, 1), m))
		if _, first := embed(encoding[1 : 1+ChunkSize]); first != encoding {
			return nil
		}
		payload = append(payload, encoding[1:1+ChunkSize]...)
	}
	return payload
}
