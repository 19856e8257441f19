// Package mix hides who gave which answer, for questions that are counted from whole
// answers and not from sums. It has blinded ElGamal rows on ristretto255, the shuffle proof of
// Terelius and Wikström (2010), and proven decryption.
//
// A voter turns each 30 bytes of an answer into a [Chunk], which hides them perfectly. A
// [Job] does the rest: the collector calls [Job.Unblind], trustees [Job.Shuffle] and
// [Job.Decrypt], and anyone [Job.Check], [Job.CheckDecryption] and [Job.Open]. Each uses all
// cores. docs/protocol-mix.md gives the exact bytes.
//
// A chunk's and a mix's secrets live for moments, and are not handled in constant time. A
// trustee's share is.
package mix

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"narad/internal/math/curve"
)

// A base is a fixed point, with a table that is built on first use.
type base struct {
	*curve.Point
	table func() *curve.Table
}

func newBase(p *curve.Point) base {
	return base{p, sync.OnceValue(func() *curve.Table { return curve.NewTable(p) })}
}

func generator(family string) func() base {
	return sync.OnceValue(func() base { return newBase(curve.Generator(family, 0)) })
}

var baseB, baseP, baseK, chainStart = generator("B"), generator("P"), generator("K"), generator("chain")

// A Key is the committee's Y = y·P, under which answers are encrypted.
type Key struct {
	encoded [32]byte
	base
}

// ParseKey decodes a key. Zero is none: it would leave every answer in the clear.
func ParseKey(encoded [32]byte) (*Key, error) {
	y := curve.Decode(encoded)
	if y == nil || encoded == [32]byte{} {
		return nil, errors.New("the key for mixed questions is zero, or is no point")
	}
	return &Key{encoded, newBase(y)}, nil
}

// A Job is one mix or decryption of one question.
type Job struct {
	Key *Key
	// Context is hashed into every challenge. It must name the election, the release, the
	// question, the place in the chain and who does the work.
	Context [32]byte
	// Progress, if set, is told of each share of the job that is done, from 0 to 1, one
	// call at a time. The shares add up to 1.
	Progress func(share float64)
}

// blockChunks is the most chunks that one core takes at a time. Larger blocks are cheaper
// per chunk; a browser is slower, and must show progress.
func blockChunks() int {
	if runtime.GOARCH == "wasm" {
		return 256
	}
	return 4096
}

// blocks calls work on all cores for ranges that cover the rows, and reports that as a share
// of the job. It stops early, and returns false, once a call has.
func (j Job) blocks(rows *Rows, share float64, work func(from, to int) bool) bool {
	n, cores := rows.Len(), runtime.GOMAXPROCS(0)
	size := max(min(blockChunks()/rows.chunks, (n+cores-1)/cores), 1)
	var next atomic.Int64
	var failed atomic.Bool
	var mu sync.Mutex
	var workers sync.WaitGroup
	for range cores {
		workers.Go(func() {
			for to := int(next.Add(int64(size))); to-size < n && !failed.Load(); to = int(next.Add(int64(size))) {
				from, to := to-size, min(to, n)
				if !work(from, to) {
					failed.Store(true)
				} else if j.Progress != nil {
					mu.Lock()
					j.Progress(share * float64(to-from) / float64(n))
					mu.Unlock()
				}
			}
		})
	}
	workers.Wait()
	return !failed.Load()
}

// A sum is a list of multiples of points, to be added up at once.
type sum struct {
	scalars []*curve.Scalar
	points  []*curve.Point
}

func (s *sum) add(x *curve.Scalar, p *curve.Point) {
	s.scalars, s.points = append(s.scalars, x), append(s.points, p)
}

// A total is a point to which several cores add.
type total struct {
	mu    sync.Mutex
	point *curve.Point
}

func newTotal() *total { return &total{point: curve.Identity()} }

func (t *total) addVarTime(s *sum) {
	p := curve.SumVarTime(s.scalars, s.points)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.point.Add(t.point, p)
}

func times(x, y *curve.Scalar) *curve.Scalar { return new(curve.Scalar).Multiply(x, y) }
func minus(x *curve.Scalar) *curve.Scalar    { return new(curve.Scalar).Negate(x) }

// randomScalars returns n uniform scalars, in one piece that can be cleared.
func randomScalars(n int) []curve.Scalar {
	scalars := make([]curve.Scalar, n)
	for i := range scalars {
		scalars[i] = *curve.RandomScalar()
	}
	return scalars
}

// shortBytes is the size of a challenge or a weight.
const shortBytes = 16

// shortScalars cuts bytes into weights.
func shortScalars(data []byte) []curve.Scalar {
	scalars := make([]curve.Scalar, len(data)/shortBytes)
	for i := range scalars {
		scalars[i] = *curve.ShortScalar(data[i*shortBytes:][:shortBytes])
	}
	return scalars
}
