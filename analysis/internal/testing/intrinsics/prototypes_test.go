package intrinsics

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
	for _, parameter := range f.parameters {
		if _, isVector := vectorOf(parameter); isImmediate(parameter) && !isVector {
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
		builder := vector.NewBuilder(func(_ string, value ir.Expr) *ir.Access {
			return build.Read(&ir.Var{Type: value.Type()}, source.Span{})
		})
		if _, err := builder.Apply(f.name, zeros{f, list}); err == nil {
			f.immediates = append(f.immediates, list)
		}
	}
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
	return !isVector && isImmediate(f.parameters[argument])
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
