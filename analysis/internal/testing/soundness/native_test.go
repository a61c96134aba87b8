package soundness

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/gcc"
)

// What testdata/kernels.c replies in place of a signal.
const (
	quotientOverflow = 100 // the least integer was divided by -1, which traps here and wraps in loopeq
	outOfPatience    = 101 // it may never end
	driverLost       = 102 // it took the process with it
)

// nativeRun is what gcc's code made of one side of a trial.
type nativeRun struct {
	pair  *ir.Pair
	trial *trial
	entry int

	signal       byte
	rounded      bool     // a floating operation was inexact
	leftTheReals bool     // one made a NaN or an infinity
	contents     [][]byte // by port
}

func (r *nativeRun) at(port int, offset int64) ir.Word {
	t := r.pair.Ports[port].Var().Type
	size := int64(t.Bits() / 8)
	start := (offset - r.trial.windows[port][0]) * size
	var word [8]byte
	copy(word[:size], r.contents[port][start:])
	w := binary.LittleEndian.Uint64(word[:])
	if t == ir.Float32 {
		return ir.FloatWord(t, float64(math.Float32frombits(uint32(w))))
	}
	return ir.Wrap(t, ir.Word(w))
}

func appendValue(request []byte, t ir.Type, w ir.Word) []byte {
	if t == ir.Float32 {
		w = ir.Word(math.Float32bits(float32(w.Float())))
	}
	return binary.LittleEndian.AppendUint64(request, uint64(w))[:len(request)+t.Bits()/8]
}

// appendCall encodes the run as testdata/kernels.c reads it.
func (r *nativeRun) appendCall(request []byte) []byte {
	numbers := func(values ...int64) {
		for _, value := range values {
			request = binary.LittleEndian.AppendUint64(request, uint64(value))
		}
	}
	numbers(int64(r.entry), int64(r.trial.repeats), int64(len(r.pair.Ports)))
	for i, port := range r.pair.Ports {
		t, window := port.Var().Type, r.trial.windows[i]
		size := int64(t.Bits() / 8)
		numbers(window[0]*size, (window[1]-window[0])*size)
		for offset := window[0]; offset < window[1]; offset++ {
			request = appendValue(request, t, r.trial.inputs[i].At(t, offset))
		}
	}
	return request
}

// readReply takes the run's part of the reply, and gives the rest.
func (r *nativeRun) readReply(reply []byte) []byte {
	r.signal = reply[0]
	r.rounded = reply[1] != 0
	r.leftTheReals = reply[2] != 0
	reply = reply[3:]
	for i, port := range r.pair.Ports {
		window := r.trial.windows[i]
		length := (window[1] - window[0]) * int64(port.Var().Type.Bits()/8)
		r.contents = append(r.contents, reply[:length])
		reply = reply[length:]
	}
	return reply
}

// unit is one side, with a function named entry that calls it on the ports.
func (p *pair) unit(side ir.Side) string {
	var before, after, result string
	var arguments []string
	for i, port := range p.subject.Ports {
		switch v := port.Vars[side]; {
		case v == nil:
		case v.Storage == ir.Value:
			arguments = append(arguments, fmt.Sprintf("*(%s *)port[%d]", v.Type, i))
		case v.Storage == ir.Reference:
			arguments = append(arguments, fmt.Sprintf("port[%d]", i))
		case v.Storage == ir.Global:
			before += fmt.Sprintf("memcpy(&%s, port[%d], sizeof %[1]s); ", v.Name, i)
			after += fmt.Sprintf("memcpy(port[%d], &%s, sizeof %[2]s); ", i, v.Name)
		case v.Storage == ir.Result:
			result = fmt.Sprintf("*(%s *)port[%d] = ", v.Type, i)
		}
	}
	call := fmt.Sprintf("%s%s(%s);", result, p.subject.Functions[side].Name, strings.Join(arguments, ", "))
	return fmt.Sprintf("%s%sint entry(void **port) { %s%s %s}", p.texts[side], p.scenario, before, call, after)
}

// foreignNames are those that a unit does not declare itself, besides all that start with an underscore.
var foreignNames = strings.Fields(mustRead("names.txt"))

// numbered gives each name that a unit declares the unit's number.
func numbered(unit string, number int) string {
	tokens := lex(unit)
	suffix := "_" + strconv.Itoa(number)
	for i, t := range tokens {
		if isWord(t) && !isNumber(t) && t[0] != '_' && !slices.Contains(foreignNames, t) {
			tokens[i] += suffix
		}
	}
	return strings.Join(tokens, " ")
}

// planRuns gives each trial the native runs that are safe and of use. entries are by Side.
func (p *pair) planRuns(entries [2]int) (runs []*nativeRun) {
	for _, t := range p.trials {
		for side, executed := range t.executed {
			if executed == nil || executed.Outcome == execute.Finished || p.isClaimed() && t.branchesOnPoison() {
				t.native[side] = &nativeRun{pair: p.subject, trial: t, entry: entries[side]}
				runs = append(runs, t.native[side])
			}
		}
	}
	return runs
}

// runNatively fills in the native runs of all trials. It refuses the pairs that gcc refuses.
func runNatively(ctx context.Context, dir string, pairs []*pair) error {
	var units []string
	numbers := map[string]int{}
	entries := map[*pair][2]int{}
	for _, p := range pairs {
		if p.refusal != "" {
			continue
		}
		var own [2]int
		for side := range own {
			unit := p.unit(ir.Side(side))
			if _, seen := numbers[unit]; !seen {
				numbers[unit] = len(units)
				units = append(units, numbered(unit, len(units)))
			}
			own[side] = numbers[unit]
		}
		entries[p] = own
	}
	program := filepath.Join(dir, "kernels")
	driver := mustRead("kernels.c")
	if slices.ContainsFunc(units, func(unit string) bool { return strings.Contains(unit, "_mm_") }) {
		driver = "#pragma GCC target(\"sse4.2\")\n" + strings.Replace(driver, "#include <math.h>", "#include <math.h>\n#include <nmmintrin.h>", 1)
	}
	rejected, err := gcc.Build(ctx, program, driver, units)
	if err != nil {
		return err
	}
	var screened [][]*nativeRun
	for _, p := range pairs {
		own, compiled := entries[p]
		switch complaints := rejected[own[0]] + rejected[own[1]]; {
		case !compiled:
		case complaints != "":
			p.refusal = "gcc: " + complaints
		case p.gccOnly: // it may write anywhere, so it gets a process of its own
			serve(ctx, program, p.planRuns(own))
		default:
			screened = append(screened, p.planRuns(own))
		}
	}
	if !serve(ctx, program, slices.Concat(screened...)) {
		for _, runs := range screened {
			serve(ctx, program, runs)
		}
	}
	return ctx.Err()
}

// serve makes the runs in one process, and reports whether that lived.
func serve(ctx context.Context, program string, runs []*nativeRun) bool {
	if len(runs) == 0 {
		return true
	}
	var request, replies bytes.Buffer
	for _, run := range runs {
		request.Write(run.appendCall(request.AvailableBuffer()))
	}
	replies.Grow(request.Len() + bytes.MinRead) // a reply is shorter than its call
	driver := exec.CommandContext(ctx, program)
	driver.Stdin = &request
	driver.Stdout = &replies
	err := driver.Run()
	reply := replies.Bytes()
	for _, run := range runs {
		if err != nil {
			run.signal = driverLost
		} else {
			reply = run.readReply(reply)
		}
	}
	return err == nil
}
