package conformance

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/gcc"
	"loopeq/analysis/internal/testing/irtest"
)

// program is one generated function, and what became of it.
type program struct {
	seed   uint64
	topic  string
	text   string
	places []string // of its derivation, where a plainer choice was to be had

	function *ir.Function
	refusal  string // the construct that loopeq named
	invalid  string // gcc's complaint
	compared int    // runs
	fault    string
}

// The lengths of the kernel's parameters I, X, O and F, and the types of their elements.
var (
	lengths = [4]int64{8, 4, 16, 4}
	types   = [4]ir.Type{ir.Int64, ir.Float64, ir.Int64, ir.Float64}
)

const (
	runsPerProgram = 12
	runSteps       = 1_000_000 // far more than any loop of the grammar takes
)

var (
	edgeIntegers = []int64{0, 1, -1, 127, 128, 255, 256, 32767, 32768, 65535, math.MaxInt32, math.MinInt32, math.MaxUint32, math.MaxInt64, math.MinInt64}
	edgeFloats   = []float64{0, math.Copysign(0, -1), 0.5, -0.5, 2.5, 1e-45, 5e-324, 1 << 24, 1 << 31, 1 << 63, 1e300, math.Inf(1), math.Inf(-1), math.NaN()}
)

// input gives the contents of a parameter in a run. The outputs start as zeros.
func (p *program) input(run, position int) execute.Input {
	if position >= 2 {
		return execute.Input{Count: 1}
	}
	input := []execute.Input{
		{Low: 1, Count: 9, Scale: 0.3},
		{Low: -99, Count: 199, Scale: 0.25},
		{Scale: 0x1p-50},
		{Low: -2, Count: 5, Scale: 1, Share: 11},
	}[run%4]
	input.Key = execute.Mix(p.seed, uint64(4*run+position))
	if types[position].IsFloat() {
		for _, x := range edgeFloats {
			input.Pool = append(input.Pool, ir.FloatWord(ir.Float64, x))
		}
		return input
	}
	for _, k := range edgeIntegers {
		input.Pool = append(input.Pool, ir.Word(k))
	}
	return input
}

// lower takes the program for a whole one, whose globals start from their initialisers.
func (p *program) lower() {
	defer p.notePanic()
	unit, function, err := irtest.Lower("program.c", headers+p.text, nil)
	if err == nil && irtest.HasConstructor(unit) {
		p.refusal = "a constructor"
		return
	}
	var unsupported *source.Unsupported
	if errors.As(err, &unsupported) {
		p.refusal = unsupported.Construct
		return
	}
	if err == nil {
		err = ir.Verify(function)
	}
	if err != nil {
		p.fault = "gcc takes it, and loopeq gives the error: " + err.Error()
		return
	}
	for _, v := range function.Interface {
		if v.Storage == ir.Global {
			v.Storage = ir.Static
		}
	}
	p.function = function
}

func (p *program) notePanic() {
	if cause := recover(); cause != nil {
		p.fault = fmt.Sprint("panic: ", cause)
	}
}

//go:embed testdata/driver.c
var driver string

// screening makes gcc's code trap where it is undefined. The grammar itself avoids what this cannot see:
// unset values, an unspecified order of effects, and pointers that leave their objects.
var screening = []string{"-fsanitize=shift,integer-divide-by-zero,float-cast-overflow,bounds,vla-bound,builtin,bool", "-fsanitize-undefined-trap-on-error"}

// nativeRun is a reply of testdata/driver.c.
type nativeRun struct {
	Signal  int64
	Outputs [20]ir.Word // O, then F
}

// judge runs each program that loopeq does not refuse, both ways. It leaves files in dir.
func judge(ctx context.Context, dir string, programs []*program) error {
	var taken []*program
	var units []string
	for _, p := range programs {
		p.lower()
		if p.refusal == "" {
			entry := fmt.Sprintf("int entry_%d(void **port) { kernel_%d(port[0], port[1], port[2], port[3]); }", len(units), p.seed)
			taken = append(taken, p)
			units = append(units, headers+p.text+entry)
		}
	}
	executable := filepath.Join(dir, "programs")
	rejected, err := gcc.Build(ctx, executable, headers+driver, units, screening...)
	if err != nil {
		return err
	}
	command := exec.CommandContext(ctx, executable)
	command.Stdin = request(taken)
	reply, err := command.Output()
	if err != nil {
		return fmt.Errorf("gcc's code: %w", err)
	}
	runs := make([][runsPerProgram]nativeRun, len(taken))
	if _, err := binary.Decode(reply, binary.LittleEndian, runs); err != nil {
		return err
	}
	for i, p := range taken {
		p.invalid = rejected[i]
		if p.invalid != "" {
			p.fault = ""
		} else if p.function != nil {
			p.compare(ctx, runs[i])
		}
	}
	return nil
}

func request(programs []*program) *bytes.Reader {
	var words []byte
	for entry, p := range programs {
		for run := range runsPerProgram {
			words = binary.LittleEndian.AppendUint64(words, uint64(entry))
			for position := range 2 {
				input := p.input(run, position)
				for offset := range lengths[position] {
					words = binary.LittleEndian.AppendUint64(words, uint64(input.At(types[position], offset)))
				}
			}
		}
	}
	return bytes.NewReader(words)
}

// compare holds the executor to each run in which gcc's code was defined.
func (p *program) compare(ctx context.Context, natives [runsPerProgram]nativeRun) {
	defer p.notePanic()
	compiled := execute.Compile(p.function)
	for run, native := range natives {
		if native.Signal != 0 {
			continue
		}
		variable := func(v *ir.Var) execute.Input { return p.input(run, v.Position) }
		result := compiled.Run(ctx, execute.Options{Variable: variable, Steps: runSteps})
		if result.Overflowed || result.Outcome == execute.Indefinite { // loopeq draws nothing from such a run
			continue
		}
		p.compared++
		if how := p.mismatch(result, native); how != "" {
			p.fault = how + ", with" + p.describeInputs(run)
			return
		}
	}
}

func (p *program) mismatch(result *execute.Result, native nativeRun) string {
	if result.Outcome == execute.Exhausted {
		return "gcc's code ends, and the executor does not"
	}
	if result.Outcome == execute.Faulted {
		return "gcc's code is defined, and in the executor it " + result.Fault.String()
	}
	for _, v := range p.function.Interface {
		if v.Storage != ir.Reference || v.Position < 2 {
			continue
		}
		wanted := native.Outputs[int64(v.Position-2)*lengths[2]:]
		for offset := range lengths[v.Position] {
			value := result.Of(v).At(offset)
			got := v.Type.Format(value.Word)
			if value.Poison != nil {
				got = "undefined"
			}
			if value.Poison != nil || !ir.Same(v.Type, value.Word, wanted[offset]) {
				return fmt.Sprintf("%s[%d] is %s under gcc and %s in the executor", v.Name, offset, v.Type.Format(wanted[offset]), got)
			}
		}
	}
	return ""
}

func (p *program) describeInputs(run int) (text string) {
	for position, name := range []string{"I", "X"} {
		input := p.input(run, position)
		text += " " + name + " ="
		for offset := range lengths[position] {
			text += " " + types[position].Format(input.At(types[position], offset))
		}
	}
	return text
}
