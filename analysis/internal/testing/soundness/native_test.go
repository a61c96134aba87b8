package soundness

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// nativeRun is what gcc's code made of one side of a trial.
type nativeRun struct {
	pair     *ir.Pair
	trial    *trial
	signal   byte
	contents [][]byte // by port
}

func (r *nativeRun) at(port int, offset int64) (ir.Word, bool) {
	t := r.pair.Ports[port].Var().Type
	var word [8]byte
	copy(word[:t.Bits()/8], r.contents[port][(offset-r.trial.windows[port][0])*int64(t.Bits()/8):])
	switch w := binary.LittleEndian.Uint64(word[:]); t {
	case ir.Float32:
		return ir.FloatWord(t, float64(math.Float32frombits(uint32(w)))), true
	default:
		return ir.Wrap(t, ir.Word(w)), true
	}
}

func appendValue(request []byte, t ir.Type, w ir.Word) []byte {
	if t == ir.Float32 {
		w = ir.Word(math.Float32bits(float32(w.Float())))
	}
	return binary.LittleEndian.AppendUint64(request, uint64(w))[:len(request)+t.Bits()/8]
}

// appendCall encodes the run as testdata/kernels.c reads it, and notes the length of each reply.
func (r *nativeRun) appendCall(request []byte, entry int) []byte {
	numbers := func(values ...int64) { request, _ = binary.Append(request, binary.LittleEndian, values) }
	numbers(int64(entry), int64(r.trial.repeats), int64(len(r.pair.Ports)))
	for i, port := range r.pair.Ports {
		t, window := port.Var().Type, r.trial.windows[i]
		size := int64(t.Bits() / 8)
		numbers(window[0]*size, (window[1]-window[0])*size)
		for offset := window[0]; offset < window[1]; offset++ {
			request = appendValue(request, t, r.trial.inputs[i].At(t, offset))
		}
		r.contents = append(r.contents, make([]byte, (window[1]-window[0])*size))
	}
	return request
}

// fileScopeName matches what a kernel's file may define beside the kernel.
var fileScopeName = regexp.MustCompile(`\b(kernel|[TUGH]|table|offsets|imin|imax|floord|ceild|combine|total|put|pair)\b`)

// kernelUnit is one side with a function that calls it on the ports. The entry's number is left as UNIT.
func kernelUnit(p *pair, side ir.Side) string {
	var before, after, result string
	var arguments []string
	for i, port := range p.ir.Ports {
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
	text := fmt.Sprintf("%sint entry_UNIT(void **port) { %s%skernel(%s); %s}", p.texts[side], before, result, strings.Join(arguments, ", "), after)
	return fileScopeName.ReplaceAllString(text, "${1}_UNIT")
}

// runNatively fills in the native runs of all trials. A pair that gcc refuses loses its ir.
func runNatively(ctx context.Context, dir string, pairs []*pair) error {
	var units []string
	var request []byte
	var runs []*nativeRun
	entries, users := map[string]int{}, map[int][]*pair{}
	for _, p := range pairs {
		for side := ir.Original; side <= ir.Transformed && p.ir != nil; side++ {
			unit := kernelUnit(p, side)
			if _, seen := entries[unit]; !seen {
				entries[unit] = len(units)
				units = append(units, strings.ReplaceAll(unit, "UNIT", fmt.Sprint(len(units))))
			}
			users[entries[unit]] = append(users[entries[unit]], p)
			for _, t := range p.trials {
				if t.executed[side].Outcome == execute.Finished || p.proved && t.branchesOnPoison() {
					t.native[side] = &nativeRun{pair: p.ir, trial: t}
					request, runs = t.native[side].appendCall(request, entries[unit]), append(runs, t.native[side])
				}
			}
		}
	}
	program, rejected, err := compile(ctx, dir, "kernels", units)
	if err != nil {
		return err
	}
	for entry, message := range rejected {
		for _, p := range users[entry] {
			p.ir, p.refusal = nil, "gcc: "+message
		}
	}
	driver := exec.CommandContext(ctx, program)
	driver.Stdin = bytes.NewReader(request)
	reply, err := driver.Output()
	if err != nil {
		return fmt.Errorf("the kernels: %w", err)
	}
	for _, run := range runs {
		run.signal, reply = reply[0], reply[1:]
		for _, contents := range run.contents {
			reply = reply[copy(contents, reply):]
		}
	}
	return nil
}
