package intrinsics

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// prototype is an intrinsic as gcc declares it.
type prototype struct {
	name, header, result string
	parameters           []string
	immediates           [][]int // the lists of them that loopeq takes
}

var declaration = regexp.MustCompile(`(?m)^/\* \S+/(\w+)\.h:\d+:NF \*/ \w+ (.+?) ?(\w+) \((.*?)\); /\*`)

var parameterName = regexp.MustCompile(` ?\b(__[A-Za-z0-9_]*|[a-z])$`)

// declared lists the intrinsics of a processor, and gives those that loopeq models.
func declared(t *testing.T, p processor) (modelled []*prototype, count int) {
	t.Helper()
	listing := filepath.Join(t.TempDir(), "prototypes")
	compiler := exec.CommandContext(t.Context(), p.compiler, "-O1", "-fsyntax-only", "-aux-info", listing, "-xc", "-")
	compiler.Stdin = strings.NewReader("#include <" + p.header + ">\n")
	if output, err := compiler.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	text, err := os.ReadFile(listing)
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range declaration.FindAllStringSubmatch(string(text), -1) {
		f := &prototype{name: match[3], header: match[1], result: match[2]}
		if !vector.IsIntrinsic(f.name, p.isAArch64) {
			continue
		}
		count++
		for parameter := range strings.SplitSeq(match[4], ", ") {
			if parameter != "void" {
				f.parameters = append(f.parameters, parameterName.ReplaceAllString(parameter, ""))
			}
		}
		if f.findImmediates(); len(f.immediates) > 0 {
			modelled = append(modelled, f)
		}
	}
	return modelled, count
}

func isImmediate(parameter string) bool {
	return !strings.Contains(parameter, "*") && (strings.HasPrefix(parameter, "const const") || strings.HasSuffix(parameter, "_ENUM"))
}

func vectorOf(parameter string) (vector.Named, bool) {
	words := strings.Fields(parameter)
	return vector.TypeNamed(words[len(words)-1])
}

var someImmediates = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 24, 27, 30, 31, 32, 33, 49, 63, 64, 78, 130, 141, 150, 177, 202, 228, 255}

// findImmediates tries the intrinsic on zeros. Where there are two immediates, the second is tried at 0 and 1.
func (f *prototype) findImmediates() {
	lists := [][]int{nil}
	for argument := range f.parameters {
		if f.isImmediate(argument) {
			choices := someImmediates
			if len(lists) > 1 {
				choices = choices[:2]
			}
			if strings.Contains(f.name, "gather") {
				choices = []int{8}
			}
			var longer [][]int
			for _, list := range lists {
				for _, k := range choices {
					longer = append(longer, append(slices.Clone(list), k))
				}
			}
			lists = longer
		}
		if len(lists) > 2*len(someImmediates) {
			lists = lists[:2*len(someImmediates)]
		}
	}
	for _, list := range lists {
		if isModelled(f.name, zeros{f, list}) {
			f.immediates = append(f.immediates, list)
		}
	}
}

func isModelled(name string, site vector.Site) bool {
	builder := vector.NewBuilder(func(_ string, value ir.Expr) *ir.Access {
		return build.Read(&ir.Var{Type: value.Type()}, source.Span{})
	})
	_, err := builder.Apply(name, site)
	return err == nil
}

// A fix must compile, so a sibling that loopeq would take must be in gcc's header, and take and give the same types.
func TestEachSiblingIsDeclaredAlike(t *testing.T) {
	for _, p := range processors[1:] {
		t.Run(p.name, func(t *testing.T) {
			if _, err := exec.LookPath(p.compiler); err != nil || !p.isAArch64 && runtime.GOARCH != "amd64" {
				t.Skipf("skipped %s: there is no compiler for it", p.name)
			}
			modelled, _ := declared(t, p)
			types := map[string]string{}
			for _, f := range modelled {
				types[f.name] = f.vectorTypes()
			}
			count := 0
			for _, f := range modelled {
				for _, sibling := range vector.Siblings(f.name, p.isAArch64) {
					if isModelled(sibling, zeros{f, f.immediates[0]}) {
						count++
						if types[sibling] != types[f.name] {
							t.Errorf("%s has the sibling %s", f.name, sibling)
						}
					}
				}
			}
			if count < len(modelled)/4 {
				t.Errorf("only %d siblings for %d intrinsics", count, len(modelled))
			}
		})
	}
}

func (f *prototype) vectorTypes() (text string) {
	for _, name := range append([]string{f.result}, f.parameters...) {
		named, _ := vectorOf(name)
		text += fmt.Sprint(named.Type, named.Members)
	}
	return text
}

// zeros is a call with some immediates, whose other arguments are all zero.
type zeros struct {
	*prototype
	list []int
}

func (z zeros) Arguments() int { return len(z.parameters) }

func (z zeros) Vectors(argument int) []vector.Vector {
	named, isVector := vectorOf(z.parameters[argument])
	if !isVector {
		return nil
	}
	return slices.Repeat([]vector.Vector{z.Unset(named.Type)}, max(named.Members, 1))
}

func (z zeros) Number(argument int) ir.Expr {
	if !z.isImmediate(argument) {
		return build.Read(&ir.Var{Type: ir.Int32}, source.Span{})
	}
	return build.Integer(ir.Int32, int64(z.list[z.immediatesBefore(argument)]), source.Span{})
}

func (f *prototype) isImmediate(argument int) bool {
	_, isVector := vectorOf(f.parameters[argument])
	isShift := strings.Contains(f.name, "shl") && strings.Contains(f.name, "_n_") // gcc declares some of those counts as plain ints
	return !isVector && (isShift || isImmediate(f.parameters[argument]))
}

func (f *prototype) immediatesBefore(argument int) (count int) {
	for i := range argument {
		if f.isImmediate(i) {
			count++
		}
	}
	return count
}

func (z zeros) Load(_ int, access vector.Access) vector.Vector { return z.Unset(access.Type) }

func (zeros) Store(int, vector.Access, vector.Vector) {}

func (zeros) Unset(t vector.Type) vector.Vector {
	return slices.Repeat(vector.Vector{build.Integer(t.Lane, 0, source.Span{})}, t.Count)
}
