package target

import (
	"maps"
	"strings"
	"testing"
)

// The macros themselves are compared with gcc's in package preprocess, and whole command lines are tried in package compileflags.

func with(arch Arch, flags string) *Target {
	return New(Config{Arch: arch, Flags: strings.Fields(flags)})
}

func TestWhenGCCMayFuse(t *testing.T) {
	for flags, want := range map[string]bool{
		"-O2 -mfma": true, "-O2 -march=native": true, "-O2 -mfma -std=c11 -ffp-contract=fast": true,
		"-O2": false, "-mfma": false, "-O2 -mfma -std=c11": false, "-O2 -mfma -ffp-contract=off": false,
	} {
		if got := with(X8664, flags).MayFuse; got != want {
			t.Errorf("with %s, MayFuse is %v", flags, got)
		}
	}
	if !with(AArch64, "-O2").MayFuse {
		t.Error("every AArch64 has the instruction")
	}
}

func TestNativeLeavesOpenOnlyWhatNothingElseSettles(t *testing.T) {
	unsure := maps.Collect(with(X8664, "-mavx -march=native").Unsure())
	for name, want := range map[string]bool{"__AVX2__": true, "__znver3__": true, "__AVX__": false, "__SSE2__": false, "__x86_64__": false} {
		if got := unsure[name] != ""; got != want {
			t.Errorf("is %s unsure? got %v", name, got)
		}
	}
}

func TestEachFlagIsOfOneKind(t *testing.T) {
	for bearing, patterns := range narrow {
		for _, pattern := range patterns {
			flag := strings.Replace(pattern, "*", "x", 1)
			if got := with(X8664, flag).Unmodelled; len(got) != 1 || got[0].Bearing != bearing {
				t.Errorf("%s gives %v", flag, got)
			}
		}
	}
	for line := range strings.Lines(flagFacts) {
		if flag := strings.Fields(line)[1]; IsHarmless(flag) {
			t.Errorf("%s is listed as harmless, but gcc was asked about its macros", flag)
		}
	}
}
