//go:build amd64 && !purego

// Package vectortest runs package vector's assembly on any processor, in an interpreter.
package vectortest

import (
	"math/bits"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"narad/internal/math/vector"
)

const laneMask = 1<<52 - 1

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A processor interprets the few instructions that loops_amd64.s uses, as Intel's
// manual defines them. It gives every slice that the code is handed an address
// range of its own.
type processor struct {
	general map[string]*uint64
	vectors map[string]*[8]uint64
	args    []uint64
	regions []unsafe.Pointer
	zero    bool
}

// word returns the memory at an address, whose upper half numbers its region.
func (p *processor) word(address uint64) *uint64 {
	return (*uint64)(unsafe.Add(p.regions[address>>32], uint32(address)))
}

func (p *processor) address(x *uint64) uint64 {
	p.regions = append(p.regions, unsafe.Pointer(x))
	return uint64(len(p.regions)-1) << 32
}

// operand returns where a register, memory reference, argument or constant lies.
func (p *processor) operand(text string) func() *uint64 {
	displacement, base, memory := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	switch {
	case base == "FP":
		offset, _ := strconv.Atoi(displacement[strings.Index(displacement, "+")+1:])
		return func() *uint64 { return &p.args[offset/8] }
	case memory:
		offset, _ := strconv.ParseUint(displacement, 10, 32)
		register := p.operand(base)()
		return func() *uint64 { return p.word(*register + offset) }
	case text[0] == '$':
		constant := must(strconv.ParseUint(text[1:], 0, 64))
		return func() *uint64 { return &constant }
	case text[0] == 'Z':
		if p.vectors[text] == nil {
			p.vectors[text] = new([8]uint64)
		}
		v := p.vectors[text]
		return func() *uint64 { return &v[0] }
	}
	if p.general[text] == nil {
		p.general[text] = new(uint64)
	}
	register := p.general[text]
	return func() *uint64 { return register }
}

// compile returns an instruction's effect. Go writes Intel's operands backwards.
func (p *processor) compile(name string, texts []string) func() {
	var ops []func() *uint64
	for _, text := range texts {
		ops = append(ops, p.operand(text))
	}
	v := func(i int) *[8]uint64 { return (*[8]uint64)(unsafe.Pointer(ops[len(ops)-1-i]())) } // Intel's i-th, from 0
	lanes := func(f func(z, x, y *[8]uint64, i int) uint64) func() {
		return func() {
			var result [8]uint64
			z, x, y := v(0), v(1), v(2)
			for i := range result {
				result[i] = f(z, x, y, i)
			}
			*z = result
		}
	}
	switch name {
	case "MOVQ":
		return func() { *ops[1]() = *ops[0]() }
	case "ADDQ":
		return func() { *ops[1]() += *ops[0](); p.zero = *ops[1]() == 0 }
	case "SUBQ":
		return func() { *ops[1]() -= *ops[0](); p.zero = *ops[1]() == 0 }
	case "VZEROUPPER", "RET":
		return func() {}
	case "VMOVDQU64":
		return func() { *v(0) = *v(1) }
	case "VPBROADCASTQ":
		return func() { x := *ops[0](); *v(0) = [8]uint64{x, x, x, x, x, x, x, x} }
	case "VPSRLQ":
		return func() {
			for i, x := range *v(1) {
				v(0)[i] = x >> *ops[0]()
			}
		}
	case "VPSLLQ":
		return func() {
			for i, x := range *v(1) {
				v(0)[i] = x << *ops[0]()
			}
		}
	case "VPSUBQ":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 { return x[i] - y[i] })
	case "VPXORQ":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 { return x[i] ^ y[i] })
	case "VPANDQ":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 { return x[i] & y[i] })
	case "VPADDQ":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 { return x[i] + y[i] })
	case "VPMADD52LUQ": // these two take most of the time, so they do without lanes
		return func() {
			z, x, y := v(0), v(1), v(2)
			for i := range z {
				z[i] += (x[i] & laneMask) * (y[i] & laneMask) & laneMask
			}
		}
	case "VPMADD52HUQ":
		return func() {
			z, x, y := v(0), v(1), v(2)
			for i := range z {
				high, low := bits.Mul64(x[i]&laneMask, y[i]&laneMask)
				z[i] += high<<12 | low>>52
			}
		}
	case "VPUNPCKLQDQ":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 { return [2]uint64{x[i&^1], y[i&^1]}[i&1] })
	case "VPUNPCKHQDQ":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 { return [2]uint64{x[i|1], y[i|1]}[i&1] })
	case "VPERMT2Q":
		return lanes(func(z, x, y *[8]uint64, i int) uint64 { return [2]*[8]uint64{z, y}[x[i]>>3&1][x[i]&7] })
	case "VSHUFI64X2":
		return lanes(func(_, x, y *[8]uint64, i int) uint64 {
			quarter := int(*ops[0]() >> (i / 2 * 2) & 3)
			return [2]*[8]uint64{x, y}[i/4][2*quarter+i&1]
		})
	}
	panic("the interpreter lacks " + name)
}

// load returns a function of the assembly file. Each has at most one loop.
func (p *processor) load(source, function string) func(args ...uint64) {
	_, body, _ := strings.Cut(source, "TEXT ·"+function+"(SB)")
	body, _, _ = strings.Cut(body, "\tRET")
	var code []func()
	var loop, next int
	for _, line := range strings.Split(body, "\n")[1:] {
		switch words := strings.Fields(strings.ReplaceAll(line, ",", " ")); {
		case len(words) == 0:
		case words[0] == "loop:":
			loop = len(code)
		case words[0] == "JNE":
			code = append(code, func() {
				if !p.zero {
					next = loop
				}
			})
		default:
			code = append(code, p.compile(words[0], words[1:]))
		}
	}
	return func(args ...uint64) {
		for _, v := range p.vectors { // nothing may be assumed of a register
			*v = [8]uint64{1, 2, 3, 4, 5, 6, 7, 8}
		}
		for p.args, next = args, 0; next < len(code); {
			next++
			code[next-1]()
		}
		p.regions = p.regions[:0]
	}
}

// Tested returns the processor's loops, or the interpreter's if it lacks IFMA or NARAD_IFMA
// turns that off.
func Tested() *vector.Loops {
	if loops := vector.Approve(vector.Native(), func(*vector.Loops) bool { return true }); loops != nil {
		return loops
	}
	return Interpreted()
}

// Interpreted returns loops that run on one processor, at which goroutines take turns.
func Interpreted() *vector.Loops {
	_, here, _, _ := runtime.Caller(0)
	source := string(must(os.ReadFile(filepath.Join(filepath.Dir(here), "../loops_amd64.s"))))
	p := &processor{general: map[string]*uint64{}, vectors: map[string]*[8]uint64{}}
	var turn sync.Mutex
	functions := map[string]func(...uint64){}
	call := func(name string, args ...any) {
		turn.Lock()
		defer turn.Unlock()
		if functions[name] == nil {
			functions[name] = p.load(source, name+"IFMA")
		}
		words := make([]uint64, len(args))
		for i, arg := range args {
			words[i] = p.argument(arg)
		}
		functions[name](words...)
	}
	return &vector.Loops{
		Gather:       func(t *uint64, numbers *[8]*uint64, n int) { call("gather", t, numbers, n) },
		Scatter:      func(t *uint64, numbers *[8]*uint64, n int) { call("scatter", t, numbers, n) },
		Spread:       func(t, number *uint64, n int) { call("spread", t, number, n) },
		Pick:         func(t, rows, digits *uint64, n int) { call("pick", t, rows, digits, n) },
		AddStrip:     func(t, x, y *uint64, n int) { call("addStrip", t, x, y, n) },
		ReduceStrip:  func(t, m *uint64, n int, inverse uint64) { call("reduceStrip", t, m, n, inverse) },
		AddFolded:    func(t, x, top, worth *uint64, n int) { call("addFolded", t, x, top, worth, n) },
		Carry:        func(t *uint64, n int) { call("carry", t, n) },
		FieldMul:     func(z, x, y *uint64) { call("fieldMul", z, x, y) },
		FieldSquare:  func(z, x *uint64, n int) { call("fieldSquare", z, x, n) },
		FieldSumDiff: func(sum, difference, x, y *uint64) { call("fieldSumDiff", sum, difference, x, y) },
	}
}

func (p *processor) argument(arg any) uint64 {
	switch arg := arg.(type) {
	case *uint64:
		return p.address(arg)
	case *[8]*uint64:
		list := new([8]uint64)
		for i, number := range arg {
			list[i] = p.address(number)
		}
		return p.address(&list[0])
	case int:
		return uint64(arg)
	}
	return arg.(uint64)
}
