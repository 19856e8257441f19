//go:build amd64 && !purego

package modmath

import (
	"fmt"
	"log"
	"math/big"
	"math/rand"
	"os"
	"os/exec"
	"strings"
	"testing"

	simd "narad/internal/math/vector"
	"narad/internal/math/vector/vectortest"
)

var (
	ifmaLoops = simd.Native()
	hasIFMA   = ifmaLoops != nil
)

func testedLoops() *simd.Loops {
	if vectorLoops() != nil {
		return ifmaLoops
	}
	return vectortest.Interpreted()
}

func approve(loops *simd.Loops) *simd.Loops { return simd.Approve(loops, selfTest) }

// eachKernel runs f with each kernel forced on the package, whichever the
// processor would get.
func eachKernel(t *testing.T, f func(t *testing.T, k forced)) {
	loops, realLoops, realADX := testedLoops(), vectorLoops, hasADX
	for _, k := range []struct {
		forced
		adx   bool
		loops *simd.Loops
	}{
		{forced{name: "portable"}, false, nil},
		{forced{name: "ADX"}, true, nil},
		{forced{name: "AVX-512 IFMA", vector: true, interpreted: loops != ifmaLoops}, realADX, loops},
	} {
		t.Run(k.name, func(t *testing.T) {
			if k.adx && !realADX {
				t.Skip("needs a processor with ADX")
			}
			hasADX, vectorLoops = k.adx, func() *simd.Loops { return k.loops }
			t.Cleanup(func() { hasADX, vectorLoops = realADX, realLoops })
			f(t, k.forced)
		})
	}
}

// The interpreter runs on every processor, so that those without IFMA can rely on it.
func TestVectorKernelMultipliesCarryEdges(t *testing.T) {
	t.Run("interpreter", func(t *testing.T) { multiplyCarryEdges(t, vectortest.Interpreted()) })
	if hasIFMA {
		t.Run("processor", func(t *testing.T) { multiplyCarryEdges(t, ifmaLoops) })
	}
}

func multiplyCarryEdges(t *testing.T, loops *simd.Loops) {
	// 830 and 4158 bits leave R the least room above m.
	for _, bits := range []int{415, 510, 830, 2048, 3072, 4096, 4158, 6144, 8192} {
		rng := rand.New(rand.NewSource(int64(bits)))
		for i, m := range []*big.Int{randomOdd(rng, bits), pow2(bits, -1), pow2(bits-1, 1)} {
			t.Run(fmt.Sprint(bits, "/", i), func(t *testing.T) {
				k, twice := laneKernels(m, loops)(), new(big.Int).Lsh(m, 1)
				values := []*big.Int{
					new(big.Int).Sub(twice, big.NewInt(1)), m, new(big.Int).Sub(m, big.NewInt(1)), pow2(bits, -1), pow2(52, -1),
					big.NewInt(1), new(big.Int), random(rng, bits),
				}
				unscale := new(big.Int).ModInverse(k.scale(), m)
				for turn := range values {
					var steps []step
					for lane := range len(values) - turn/4 { // an idle lane in half of the turns
						s := step{x: make(element, k.width()), y: make(element, k.width())}
						k.load(s.x, values[lane])
						k.load(s.y, values[(lane+turn)%len(values)])
						s.z = s.x
						steps = append(steps, s)
					}
					k.mul(steps)
					for lane, s := range steps {
						got := new(big.Int)
						for j, limb := range s.z {
							if limb > laneMask {
								t.Fatalf("limb %d is %x", j, limb)
							}
							got.Add(got, new(big.Int).Lsh(new(big.Int).SetUint64(limb), uint(laneBits*j)))
						}
						if got.Cmp(twice) >= 0 {
							t.Fatalf("lane %d is not below 2m", lane)
						}
						want := new(big.Int).Mul(values[lane], values[(lane+turn)%len(values)])
						expect(t, "product", got.Mod(got, m), want.Mul(want, unscale).Mod(want, m))
					}
				}
			})
		}
	}
}

// 827 and 2075 bits leave R the least room above n, and the digits are the largest allowed.
func TestSquareVectorKernelKeepsItsDigitsInBounds(t *testing.T) {
	for _, bits := range []int{827, 2048, 2075, 4096} {
		for _, n := range []*big.Int{pow2(bits, -1), pow2(bits-1, 1)} {
			k, twice := squareLaneKernels(n, testedLoops())(), new(big.Int).Lsh(n, 1)
			m, size := new(big.Int).Mul(n, n), k.width()/2
			r := pow2(laneBits*size, 0)
			unscale := new(big.Int).ModInverse(r, m)
			number := func(x element) *big.Int {
				b, a := laneInt(x[:size]), laneInt(x[size:])
				if a.Cmp(twice) >= 0 {
					t.Fatalf("%d bits: a digit is not below 2n", bits)
				}
				return b.Mul(b, n).Mul(b, unscale).Sub(a, b).Mod(b, m)
			}
			largest := func(limit *big.Int) *big.Int { return new(big.Int).Sub(limit, big.NewInt(1)) }
			firsts, seconds := []*big.Int{largest(twice), new(big.Int), n}, []*big.Int{largest(r), new(big.Int), n}
			for i := range 18 {
				x, y, z := make(element, 2*size), make(element, 2*size), make(element, 2*size)
				setLaneLimbs(x[size:], firsts[i%3])
				setLaneLimbs(x[:size], seconds[i/3%3])
				setLaneLimbs(y[size:], []*big.Int{firsts[0], big.NewInt(1)}[i/9]) // n times 1 gives the largest q
				setLaneLimbs(y[:size], seconds[0])
				k.mul([]step{{z, x, y}})
				want := new(big.Int).Mul(number(x), number(y))
				expect(t, "product", number(z), want.Mul(want, unscale).Mod(want, m))
			}
		}
	}
}

func TestFaultyProcessorLosesTheVectorKernel(t *testing.T) {
	loops, warnings := *testedLoops(), captureLog(t)
	t.Setenv("NARAD_IFMA", "on")
	if approve(&loops) == nil {
		t.Fatal("sound loops fail")
	}
	carry := loops.Carry
	loops.Carry = func(columns *uint64, n int) { carry(columns, n-1); *columns ^= 1 }
	if approve(&loops) != nil || !strings.Contains(warnings.String(), "failed its self-test") {
		t.Fatalf("faulty loops pass, or fail in silence: %q", warnings)
	}
}

func captureLog(t *testing.T) *strings.Builder {
	text, before := new(strings.Builder), log.Writer()
	log.SetOutput(text) // where slog writes by default
	t.Cleanup(func() { log.SetOutput(before) })
	return text
}

func TestOperatorTurnsTheVectorKernelOff(t *testing.T) {
	loops := testedLoops()
	for setting, want := range map[string]struct{ used, warned bool }{
		"": {used: true}, "on": {used: true}, "off": {}, "OFF": {}, "0": {}, "false": {}, "of": {warned: true},
	} {
		t.Run(setting, func(t *testing.T) {
			t.Setenv("NARAD_IFMA", setting)
			warnings := captureLog(t)
			if used := approve(loops) != nil; used != want.used {
				t.Errorf("used: %t", used)
			}
			if warned := strings.Contains(warnings.String(), "set it to on or off"); warned != want.warned {
				t.Errorf("the log has %q", warnings)
			}
		})
	}
}

// The choice is made once in a process, so this test starts itself again.
func TestProcessStartsWithTheKernelThatItsEnvironmentAllows(t *testing.T) {
	if os.Getenv("NARAD_TEST_CHILD") != "" {
		fmt.Println("lanes:", NewModulus(pow2(2048, -1)).newKernel().lanes())
		return
	}
	for setting, vector := range map[string]bool{"": hasIFMA, "off": false} {
		child := exec.CommandContext(t.Context(), must(os.Executable()), "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "NARAD_TEST_CHILD=1", "NARAD_IFMA="+setting)
		want := "lanes: 1\n"
		if vector {
			want = "lanes: 8\n"
		}
		if out, err := child.CombinedOutput(); err != nil || !strings.HasPrefix(string(out), want) {
			t.Errorf("with NARAD_IFMA=%s: got %q, %v; want %q", setting, out, err, want)
		}
	}
}
