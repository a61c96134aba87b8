package lower

import (
	"math"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// systemNames are variables and functions of the C library that have effects or state, although
// their types may not show it.
var systemNames = strings.Fields(`rand srand random srandom drand48 lrand48 mrand48 srand48 clock time
	getchar putchar getc putc fgetc fputc puts fputs gets fgets printf fprintf sprintf snprintf scanf fscanf sscanf
	fopen fclose fread fwrite fflush perror exit _Exit abort raise system getenv getpid sleep usleep realloc
	open close read write fesetround fegetround feclearexcept fetestexcept stdin stdout stderr errno`)

func isSystemName(name string) bool {
	return slices.Contains(systemNames, name) || strings.HasPrefix(name, "omp_") || strings.HasPrefix(name, "__builtin_") ||
		name == "__func__"
}

// plainHeaders declare no function of numbers alone but those that this file names.
var plainHeaders = strings.Fields(`assert.h float.h iso646.h limits.h stdalign.h stdarg.h stdbool.h stddef.h stdint.h
	stdio.h stdlib.h string.h`)

// unmodelled are functions of numbers that those headers declare, or that gcc knows with no header.
// Each may also end in a letter or two for its type.
var unmodelled = strings.Fields(`j0 j1 jn y0 y1 yn exp10 pow10 gamma drem finite significand scalb scalbln roundeven
	nexttoward signbit isnormal fpclassify isnan isinf cabs carg cimag creal conj cproj cexp clog cpow csqrt ccos csin ctan
	cacos casin catan ccosh csinh ctanh cacosh casinh catanh div ldiv lldiv imaxabs ffs l64a strerror strsignal
	arc4random_uniform quick_exit ecvt fcvt tolower toupper toascii isalnum isalpha isascii isblank iscntrl isdigit isgraph
	islower isprint ispunct isspace isupper isxdigit putchar_unlocked`)

// mayBeDeclaredElsewhere reports whether a name that the file does not declare may be the system's,
// and so have another type than C89 would give it.
func (u *Unit) mayBeDeclaredElsewhere(name string) bool {
	for _, suffix := range []string{"", "f", "l", "ll"} {
		stem := strings.TrimSuffix(name, suffix)
		if ir.LibraryFunction(stem) != nil || slices.Contains(unmodelled, stem) {
			return true
		}
	}
	return strings.HasPrefix(name, "_") ||
		slices.ContainsFunc(u.systemHeaders, func(header string) bool { return !slices.Contains(plainHeaders, header) })
}

// libraryCall lowers a call to a function of the C library, if it is one that is built in.
func (l *lowerer) libraryCall(n *syntax.Node, name string) (v value, known bool) {
	span := l.span(n)
	if function := ir.LibraryFunction(name); function != nil {
		var operands []ir.Expr
		for _, argument := range l.arguments(n, function.Arity()) {
			operands = append(operands, argument.number(span))
		}
		return scalarValue(build.Library(function, span, operands...)), true
	}
	switch name {
	case "malloc", "calloc", "alloca", "aligned_alloc", "memalign":
		return l.allocationCall(n, name), true
	case "posix_memalign":
		return l.posixMemalign(n), true
	case "free":
		l.free(l.cast(l.sequencedArguments(n, 1)[0], pointerTo(voidType), span).pointee(), span)
		return voidValue, true
	case "memcpy", "memmove", "memset":
		return l.memoryCall(n, name), true
	case "isnan", "isinf", "isinf_sign", "isfinite":
		if l.text(n.Children[0].Bare()) == "isinf" && slices.Contains(l.systemHeaders, "math.h") {
			name = "isinf_sign" // which is what its macro stands for
		}
		return scalarValue(l.classify(name, l.arguments(n, 1)[0].number(span))), true
	}
	if v, known := l.complexCall(n, name); known {
		return v, true
	}
	if name == l.text(n.Children[0].Bare()) {
		return value{}, false
	}
	if v, known := l.vectorBuiltin(n, name); known {
		return v, true
	}
	return l.builtinCall(n, name)
}

// classify tests a float.
func (l *lowerer) classify(name string, x ir.Expr) ir.Expr {
	x, span := l.small(build.Convert(x, max(x.Type(), ir.Float32))), x.Where()
	against := func(op ir.Op, sign int) ir.Expr {
		return build.Binary(op, x, build.Const(x.Type(), ir.FloatWord(x.Type(), math.Inf(sign)), span), span)
	}
	switch name {
	case "isnan":
		return build.Binary(ir.NotEqual, x, x, span)
	case "isinf":
		return build.Binary(ir.Add, against(ir.Equal, 1), against(ir.Equal, -1), span)
	case "isinf_sign":
		return build.Binary(ir.Sub, against(ir.Equal, 1), against(ir.Equal, -1), span)
	}
	return build.Binary(ir.LogicalAnd, against(ir.Greater, -1), against(ir.Less, 1), span)
}
