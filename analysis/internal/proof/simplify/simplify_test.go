package simplify

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/testing/irtest"
)

func function(body string) string {
	return "void f(int n, int x, float g, const int *A, int *B) { int s = 0, t = 0; " + body + " B[-1] = s; }"
}

func inLoop(body string) string { return "for (int i = 0; i < n; i++) { " + body + " }" }

// numbered repeats some code, with the number of each copy in place of #.
func numbered(code string, copies int) (all string) {
	for i := range copies {
		all += strings.ReplaceAll(code, "#", fmt.Sprint(i))
	}
	return all
}

// Each step must apply just where it is meant to, and runs must find no difference where it does.
func TestStepsKeepTheMeaning(t *testing.T) {
	const pasted = "{ int v = *A++; s = s * 3 + v; *B++ = s; s ^= x; s += i; s -= v; } "
	loads := numbered("int v# = A[i + #]; ", 16)
	uses := numbered("B[i * 16 + #] = v#; ", 16)
	bounded := func(test, more string) string {
		return inLoop("int low = 0; for (int k = i; " + test + "; k++) { if (k > low) low = k; " + more + " } for (int j = low; j < n; j++) B[j] += i;")
	}
	registers := func(before, inside, second, after string) string {
		return inLoop(fmt.Sprintf("int p = B[i], q = B[%[3]s]; %[1]s for (int k = i; k < x %% 5; k++) { p += A[k]; q ^= p; %[2]s } B[i] = p; B[%[3]s] = q; %[4]s",
			before, inside, second, after))
	}
	condense := func(pair *ir.Pair) *ir.Pair { return cmp.Or(Condensed(pair), pair) }
	for _, c := range []struct {
		name    string
		step    func(*ir.Pair) *ir.Pair
		body    string
		applies bool
	}{
		{"pasted copies", reroll, inLoop(strings.Repeat(pasted, 4)), true},
		{"copies with other constants", reroll, inLoop(numbered("{ int v = *A++; s = s * 3 + v; *B++ = s; s ^= #; s += i; s -= v; } ", 4)), false},
		{"copies over other variables", reroll, inLoop(strings.Repeat(pasted+strings.ReplaceAll(pasted, "s ", "t "), 2)), false},
		{"copies whose locals outlive them", reroll, inLoop(numbered("int v# = *A++; s = s * 3 + v#; *B++ = s; s ^= x; s += i; s -= x; ", 4) + "s += v3;"), false},
		{"copies that leave the loop", reroll, inLoop(strings.Repeat(pasted+"if (s == 5) break; ", 4)), false},
		{"loads", FoldLoads, inLoop(loads + uses), true},
		{"loads whose subscripts move", FoldLoads, inLoop(loads + "i++; " + uses), false},
		{"loads of what is then written", FoldLoads, inLoop(strings.ReplaceAll(loads, "A[", "B[") + "B[i] = 0; " + uses), false},
		{"loads that are used twice", FoldLoads, inLoop(loads + uses + numbered("s += v#; ", 16)), false},
		{"loads that may go unused", FoldLoads, inLoop(loads + numbered("B[i * 16 + #] = x ? v# : 0; ", 16)), false},
		{"a loop that a flag ends", rotateLoops, "int b = 4; while (b == 4) { if (n < 4) b = n; n -= 4; s += b; }", true},
		{"a maximum of three", foldTournaments, "t = A[0]; if (t > s) { if (x > t) s = x; else s = t; } else if (x >= s) s = x;", true},
		{"a minimum of elements", foldTournaments, "if (A[0] < A[1]) { if (A[0] < s) s = A[0]; } else if (A[1] < s) s = A[1];", true},
		{"a tree that misses an order", foldTournaments, "t = A[0]; if (t > s) { if (x > s) s = x; else s = t; } else if (x > s) s = x;", false},
		{"a tree that may not read a player", foldTournaments, "t = A[0]; if (t > s) s = t; else if (x > s) s = x;", false},
		{"a tree that compares as unsigned", foldTournaments, "t = A[0]; if (t > s) { if ((unsigned)x > t) s = x; else s = t; } else if (x > s) s = x;", false},
		{"a tree that sets two variables", foldTournaments, "t = A[0]; if (t > s) { if (x > t) s = x; else s = t; } else if (x > s) t = x;", false},
		{"a tile", condense, inLoop(numbered("B[i + #] += A[2 * #] * x; B[i + # + 8] -= A[i]; ", 4)), true},
		{"a row that feeds on itself", condense, inLoop(numbered("B[i + # + 1] += B[i + #]; ", 4)), true},
		{"uneven steps, which go in pairs", condense, inLoop(numbered("B[i + # * #] += A[i]; ", 6)), true},
		{"a row with other constants", condense, inLoop(numbered("B[i + #] += A[i] * (# + 2); ", 4)), false},
		{"a row with other factors of the counter", condense, inLoop(numbered("B[i * (# + 2) + #] += A[i]; ", 4)), false},
		{"a row whose subscripts wrap", condense, inLoop(numbered("B[(unsigned char)(x + #)] += A[i]; ", 4)), false},
		{"a row of unsigned subscripts", condense, inLoop(numbered("B[i - 1u + #] += A[i]; ", 4)), false},
		{"a temporary", condense, inLoop("int v = A[i] * x; B[i] = v + 1;"), true},
		{"a temporary whose operand changes", condense, inLoop("int v = B[0] * x; B[i] = 0; B[1] = v;"), false},
		{"a temporary that the next trip reads", condense, inLoop("B[i] = t; t = A[i] * x; B[0] += t;"), false},
		{"a register tile", spillRegisters, registers("", "", "i + 1", ""), true},
		{"registers that may be one element", spillRegisters, registers("", "", "2 * i", ""), false},
		{"a register whose element is read", spillRegisters, registers("", "q += B[0];", "i + 1", ""), false},
		{"a register whose element is written", spillRegisters, registers("B[0] = 7;", "", "i + 1", ""), false},
		{"a register whose subscript moves", spillRegisters, registers("i++;", "", "i + 1", ""), false},
		{"a register that is read on the way", spillRegisters, registers("s += p;", "", "i + 1", ""), false},
		{"a register that is read afterwards", spillRegisters, registers("", "", "i + 1", "B[0] = 1; s += p;"), false},
		{"a register that outlives its tile", spillRegisters, registers("", "", "i + 1", "s += p;"), false},
		{"a tile that may be left", spillRegisters, registers("", "if (p == 3) return;", "i + 1", ""), false},
		{"a load with two uses", condense, inLoop("int v = A[i]; B[i] = v; B[0] += v;"), true},
		{"one whose element changes between them", condense, inLoop("int v = B[0]; B[i] = v + 1; B[1] += v;"), false},
		{"a loop that finds a bound", writeOutBoundLoops, bounded("k < i + 3", ""), true},
		{"one that includes its limit", writeOutBoundLoops, bounded("k <= i + 3", ""), true},
		{"one whose limit is elsewhere", writeOutBoundLoops, bounded("k < n + 3", ""), false},
		{"one that moves its limit", writeOutBoundLoops, bounded("k < i + 3", "if (k == 1) i++;"), false},
		{"one that moves its counter", writeOutBoundLoops, bounded("k < i + 3", "if (k == 1) k++;"), false},
		{"one that may leave", writeOutBoundLoops, bounded("k < i + 3", "if (k == 1) break;"), false},
		{"a counted loop", rotateLoops, "while (n > 0) { n -= 4; s += n; }", false},
	} {
		pair := irtest.Pair(t, function(c.body), function(c.body))
		changed := c.step(pair)
		if applies := changed != pair; applies != c.applies {
			t.Errorf("%s: it applies is %v", c.name, applies)
		}
		changed.Functions[ir.Original] = pair.Functions[ir.Original]
		if err := ir.Verify(changed.Functions[ir.Transformed]); err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
		if w := witness.NewSearch(changed).Quick(t.Context()); w != nil {
			t.Errorf("%s: %s differs", c.name, w.Element)
		}
	}
}

func TestOnlyLoopsThatAreAlikeAreSummarised(t *testing.T) {
	const loop = "t = A[0]; while (t > 1) { t >>= 1; s++; }"
	for other, want := range map[string]bool{
		loop:                                   true,
		strings.ReplaceAll(loop, "> 1", "> 2"): false,
		strings.ReplaceAll(loop, "s++", "s += B[0]"): false,
	} {
		pair := irtest.Pair(t, function(loop), function(other))
		if got := summariseLoops(pair) != pair; got != want {
			t.Errorf("%s: summarised is %v", other, got)
		}
	}
}

func TestAnAssumeSettlesOnlyWhatItImplies(t *testing.T) {
	for _, c := range []struct {
		assume, test string
		settles      bool
	}{
		{"g != 0", "g == 0", true},
		{"g > 1", "g >= 1", true},
		{"g >= 1", "g > 1", false},
		{"g != 0", "g > 0", false},
		{"g != 1", "g != g", false},
	} {
		body := function("if (" + c.test + ") s = 1;")
		pair := irtest.Pair(t, body, body, c.assume)
		if got := prune(pair) != pair; got != c.settles {
			t.Errorf("%s settles %s is %v", c.assume, c.test, got)
		}
	}
	body := function("g = -g; if (g > 0) s = 1;")
	if pair := irtest.Pair(t, body, body, "g > 1"); prune(pair) != pair {
		t.Error("an assume settles a test of a parameter that has changed")
	}
}

func TestAShortcutOnZeroHasBothZerosForCases(t *testing.T) {
	for constant, want := range map[string]int{"1": 2, "0": 3} {
		pair := irtest.Pair(t, function("s = g;"), function("if (g != "+constant+") s = g;"))
		if got := len(Shortcuts(pair)); got != want {
			t.Errorf("g != %s has %d cases, want %d", constant, got, want)
		}
	}
}

// Scalarised always applies to lanes, so only runs can hold it to their meaning. Each body is near to one of its rules.
func TestScalarisedLanesKeepTheMeaning(t *testing.T) {
	expand := strings.NewReplacer("LOAD(", "_mm_loadu_si128((__m128i *)(", "STORE(", "_mm_storeu_si128((__m128i *)(", "V ", "__m128i ").Replace
	for name, body := range map[string]string{
		"a load a trip ahead":               "V a = LOAD(A)); for (int i = 0; i < n; i += 4) { STORE(B + i), a); a = LOAD(A + i + 4)); }",
		"one that starts elsewhere":         "V a = LOAD(A + 1)); for (int i = 0; i < n; i += 4) { STORE(B + i), a); a = LOAD(A + i + 4)); }",
		"one whose loop starts elsewhere":   "V a = LOAD(A)); for (int i = x & 3; i < n; i += 4) { STORE(B + i), a); a = LOAD(A + i + 4)); }",
		"one that is sometimes left out":    "V a = LOAD(A)); for (int i = 0; i < n; i += 4) { STORE(B + i), a); if (A[i] & 1) a = LOAD(A + i + 4)); }",
		"one whose element is then written": "V a = LOAD(B)); for (int i = 0; i < n; i += 4) { V b = a; a = LOAD(B + i + 4)); STORE(B + i + 2), b); }",
		"one with a step that varies":       "V a = LOAD(A)); for (int i = 0; i < n; i += 4) { STORE(B + i), a); a = LOAD(A + i + 4)); if (i == 4) i++; }",
		"lanes that start as constants":     "V a = _mm_setzero_si128(); for (int i = 0; i < n; i++) { STORE(B + 4*i), a); a = _mm_slli_si128(_mm_or_si128(a, _mm_cvtsi32_si128(A[i])), 4); }",
		"a pointer that steps in between":   "for (int i = 0; i < n; i++) { V a = LOAD(B)); B += 2; STORE(B), _mm_add_epi32(a, LOAD(B)))); }",
		"stores that overlap their loads":   "for (int i = 0; i < n; i++) { V a = LOAD(B + i)), b = LOAD(B + i + 4)); STORE(B + i + 1), a); STORE(B + i + 5), b); }",
		"a row of stores that feed on":      "for (int i = 0; i < n; i++) _mm512_storeu_si512(B + i + 1, _mm512_loadu_si512(B + i)), _mm512_storeu_si512(B + i + 17, _mm512_loadu_si512(B + i + 16));",
		"a mask from a count":               "if (n > 0 && n < 16) _mm512_mask_storeu_epi32(B, (1 << n) - 1 ^ 2, _mm512_set1_epi32(x));",
		"bytes through a word":              "s = _mm_cvtsi128_si32(_mm_packus_epi16(LOAD(A)), LOAD(A)))); B[0] = (unsigned char)(s >> 8) + (unsigned char)(s >> 12) + (signed char)(s >> 24);",
		"a small array in a short loop":     "int h[4]; STORE(h), LOAD(A))); for (int k = 1; k < 4; k++) { h[k] -= h[k - 1]; s += h[k]; }",
	} {
		text := function(expand(body))
		pair := irtest.Pair(t, text, text)
		changed := Scalarised(pair)
		if changed == pair {
			t.Errorf("%s: it does not apply", name)
		}
		changed.Functions[ir.Original] = pair.Functions[ir.Original]
		if err := ir.Verify(changed.Functions[ir.Transformed]); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if w := witness.NewSearch(changed).Deep(t.Context(), 1); w != nil {
			t.Errorf("%s: %s differs", name, w.Element)
		}
	}
}
