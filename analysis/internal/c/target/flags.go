package target

import (
	"slices"
	"strings"
)

// Bearing is the kind of code whose meaning a flag may change.
type Bearing uint8

// The bearings.
const (
	OnEverything Bearing = iota + 1
	OnRounding           // floating point, but not its meaning over the reals
	OnFloats
	OnEnums
	OnStructs // and unions
	OnCharacters
)

// Unmodelled is a flag that may change what the code does, in a way that loopeq does not follow.
type Unmodelled struct {
	Flag    string
	Bearing Bearing
}

// In the lists below, a final * stands for any text.

// narrow are the unmodelled flags that leave most code alone.
var narrow = map[Bearing][]string{
	OnRounding: strings.Fields(`-Ofast -ffast-math -funsafe-math-optimizations -fassociative-math -freciprocal-math
		-ffinite-math-only -fno-signed-zeros -fcx-limited-range -fcx-fortran-rules -mfpmath=* -mrecip* -mdaz-ftz -mpc32 -mpc64
		-mlow-precision-* -mno-sse -mno-sse2 -mno-ieee-fp -mgeneral-regs-only -msoft-float -ffp-model=fast`),
	OnFloats:     strings.Fields(`-fsingle-precision-constant -mlong-double-64 -mlong-double-128`),
	OnEnums:      strings.Fields(`-fshort-enums -fstrict-enums`),
	OnStructs:    strings.Fields(`-fpack-struct* -funsigned-bitfields -fno-signed-bitfields -mms-bitfields -fms-extensions -fplan9-extensions -fsso-struct=*`),
	OnCharacters: strings.Fields(`-fshort-wchar -fexec-charset=* -fwide-exec-charset=* -finput-charset=*`),
}

// defaults ask for what gcc does anyway, or for what the target works out for itself. They cancel an earlier flag.
var defaults = strings.Fields(`-O -O0 -O1 -O2 -O3 -O4 -O5 -O6 -O7 -O8 -O9 -Og -ansi -trigraphs -m64 -mabi=lp64 -mabi=sysv -mlittle-endian
	-mfpmath=sse -mieee-fp -mno-recip -mlong-double-80 -mno-ms-bitfields -ffp-contract=* -fPIE -fno-pic -fno-PIC -fno-PIE -fhosted
	-fno-signed-char -fno-unsigned-char -fsigned-bitfields -fno-unsigned-bitfields -fno-associative-math -fno-cx-limited-range
	-fno-single-precision-constant -fno-short-enums -fno-strict-enums -fno-pack-struct -fno-ms-extensions -fno-short-wchar -fno-trapv
	-fopenmp=libomp -fopenmp=libgomp -fno-openmp -fno-openacc -fno-exceptions -fno-gnu89-inline -fno-stack-protector -fno-rounding-math -fno-signaling-nans
	-finline -fasynchronous-unwind-tables -fcf-protection* -fsanitize=* -fno-sanitize=* -fno-builtin* -fbuiltin -mtune=* -mcmodel=*
	-mbranch-protection=* -mno-strict-align -fexec-charset=UTF-8 -fexec-charset=utf-8 -finput-charset=UTF-8 -finput-charset=utf-8`)

// harmless are the -f and -m flags, with or without their "no-", that change neither a macro nor any value
// that a defined program computes. Most steer the optimiser, the linkage or what is printed.
// -fwrapv is here because data wraps anyway, and a proof that takes an index not to overflow says so.
var harmless = strings.Fields(`
	-faggressive-loop-optimizations -falign-* -fallow-store-data-races -fanalyzer* -fasm -fauto-* -fbounds-check -fbranch-*
	-fcaller-saves -fcallgraph-info* -fcheck-new -fcode-hoisting -fcolor-diagnostics -fansi-escape-codes -fcombine-* -fcommon
	-fcompare-* -fconserve-stack -fconstexpr-* -fcoverage-* -fcprop-* -fcrossjumping -fcse-* -fdata-sections -fdce -fdebug-*
	-fdefer-pop -fdelete-null-pointer-checks -fdeps-* -fdevirtualize* -fdiagnostics-* -fdollars-in-identifiers -fdse -fdump-*
	-fdwarf2-cfi-asm -fearly-inlining -feliminate-unused-* -ferror-limit=* -fexcess-precision=* -fexpensive-optimizations
	-ffat-lto-objects -ffile-prefix-map=* -ffinite-loops -ffloat-store -fforce-addr -fforward-propagate -ffunction-* -fgcse*
	-fgnu-unique -fgraphite* -fguess-branch-probability -fharden-* -fhoist-adjacent-loads -fident -fif-conversion*
	-findirect-inlining -finline-* -finstrument-functions* -fipa-* -fira-* -fisolate-* -fivopts -fjump-tables -fkeep-*
	-flax-vector-conversions -flifetime-dse* -flive-* -floop-* -flto* -fmacro-prefix-map=* -fmax-errors=* -fmerge-*
	-fmessage-length=* -fmodulo-sched* -fmove-loop-* -fomit-frame-pointer -fopenmp-simd -fopt-info* -foptimize-*
	-fpartial-inlining -fpatchable-function-entry=* -fpch-* -fpeel-loops -fpeephole* -fpermissive -fplt -fpredictive-commoning
	-fprefetch-loop-arrays -fprofile* -frandom-seed=* -frecord-* -free -frename-registers -freorder-* -frerun-* -frtti
	-fsanitize-* -fsave-optimization-record -fsched* -fsection-anchors -fsel-sched* -fselective-scheduling*
	-fsemantic-interposition -fshow-column -fshrink-wrap* -fsimd-cost-model=* -fsized-deallocation -fslp-vectorize -fsplit-*
	-fssa-* -fstack-check* -fstack-clash-protection -fstack-reuse=* -fstack-usage -fstandalone-debug -fstore-merging
	-fstrength-reduce -fstrict-aliasing -fstrict-overflow -fsyntax-only -ftabstop=* -ftemplate-* -ftest-coverage -fthread-jumps
	-fthreadsafe-statics -ftime-* -ftls-model=* -ftoplevel-reorder -ftracer -ftrack-macro-expansion* -ftree-*
	-ftrivial-auto-var-init=* -funit-at-a-time -funroll-* -funsafe-loop-optimizations -funswitch-loops -funwind-tables -fuse-* -fvar-tracking*
	-fvariable-expansion-in-unroller -fvect-cost-model* -fvectorize -fverbose-asm -fversion-loops-for-strides -fvisibility*
	-fvpt -fweb -fwhole-program -fworking-directory -fwrapv* -fzero-*
	-maccumulate-outgoing-args -malign-stringops -mavx256-split-* -mfentry -mfix-cortex-* -mfunction-return=* -mharden-sls=*
	-mincoming-stack-boundary=* -mindirect-branch* -minline-* -mmove-max=* -momit-leaf-frame-pointer -moutline-atomics
	-mprefer-avx128 -mprefer-vector-width=* -mpreferred-stack-boundary=* -mrecord-mcount -mred-zone -msse2avx -mstack-protector-*
	-mstackrealign -mstore-max=* -mstringop-strategy=* -mtls-* -mvzeroupper`)

func matches(patterns []string, flag string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		prefix, isOpen := strings.CutSuffix(pattern, "*")
		return flag == pattern || isOpen && strings.HasPrefix(flag, prefix)
	})
}

// IsHarmless reports whether a flag can be left out of a Config with no change to its meaning.
func IsHarmless(flag string) bool { return matches(harmless, positive(flag)) }

// positive takes the "no-" out of a flag such as -fno-common.
func positive(flag string) string {
	if strings.HasPrefix(flag, "-fno-") || strings.HasPrefix(flag, "-mno-") {
		return flag[:len("-f")] + flag[len("-fno-"):]
	}
	return flag
}

// family is the same for flags of which only the last counts.
func family(flag string) string {
	flag = positive(flag)
	name, _, _ := strings.Cut(flag, "=")
	switch {
	case name == "-fsanitize": // these add up
		return flag
	case name == "-ansi":
		return "-std"
	case name == "-fhosted":
		return "-ffreestanding"
	case name == "-fsigned-char":
		return "-funsigned-char"
	case name == "-fsigned-bitfields":
		return "-funsigned-bitfields"
	case name == "-m32", name == "-mx32", name == "-m16":
		return "-m64"
	case strings.EqualFold(name, "-fpic"), strings.EqualFold(name, "-fpie"):
		return "-fpic"
	case strings.HasPrefix(name, "-O"):
		return "-O"
	case strings.HasPrefix(name, "-fstack-protector"):
		return "-fstack-protector"
	}
	return name
}

// lastOfEach keeps the last flag of each family, in order.
func lastOfEach(flags []string) (kept []string) {
	for _, flag := range flags {
		kept = slices.DeleteFunc(kept, func(earlier string) bool { return family(earlier) == family(flag) })
		kept = append(kept, flag)
	}
	return kept
}

// findUnmodelled lists the flags that are neither harmless nor followed in full.
func (t *Target) findUnmodelled() {
	for i, flag := range t.flags {
		bearing := t.bearing(flag)
		isPartOfFastMath := bearing == OnRounding && strings.HasPrefix(flag, "-f") && hasRow(t.Arch, flag)
		isUndone := isPartOfFastMath && slices.Contains(t.flags[i+1:], "-fno-fast-math")
		if bearing != 0 && !isUndone {
			t.Unmodelled = append(t.Unmodelled, Unmodelled{flag, bearing})
		}
	}
}

// bearing is 0 for a flag that is harmless or modelled.
func (t *Target) bearing(flag string) Bearing {
	if matches(defaults, flag) || IsHarmless(flag) {
		return 0
	}
	for bearing, patterns := range narrow {
		if matches(patterns, flag) {
			return bearing
		}
	}
	if strings.HasPrefix(flag, "-std=") {
		flag = "-std=" + t.standard()
	}
	// A flag of the other processor is left over from a build whose target the user has overruled.
	if hasRow(X8664, flag) || hasRow(AArch64, flag) || ArchOf(flag) != "" || flag == "-march=native" || flag == "-mcpu=native" {
		return 0
	}
	return OnEverything
}

// ArchOf is the processor that a flag is for, or "" if it does not tell.
func ArchOf(flag string) Arch {
	base, _, _ := strings.Cut(flag, "+")
	switch {
	case !strings.HasPrefix(flag, "-m") || hasRow(X8664, base) && hasRow(AArch64, base):
		return ""
	case hasRow(AArch64, base), strings.HasPrefix(base, "-march=armv9"):
		return AArch64
	case hasRow(X8664, base), matches(newerX86, base):
		return X8664
	}
	return ""
}

// newerX86 are processors that later compilers know. Which extensions they have is left open.
var newerX86 = strings.Fields(`-march=znver* -march=raptorlake -march=meteorlake -march=arrowlake* -march=lunarlake
	-march=emeraldrapids -march=graniterapids* -march=sierraforest -march=grandridge`)
