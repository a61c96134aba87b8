package main

import (
	"fmt"
	"log"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// commonFlags change the predefined macros on every processor.
var commonFlags = strings.Fields(`-O1 -Os -Oz -Ofast -fopenmp -fopenacc -pthread -fpic -fPIC -fpie -fno-pie
	-funsigned-char -fsigned-char -ffreestanding -fgnu89-inline -fexceptions -fno-asynchronous-unwind-tables
	-fstack-protector -fstack-protector-all -fstack-protector-strong -fstack-protector-explicit
	-fsanitize=address -fsanitize=thread -fshort-wchar -frounding-math -fsignaling-nans
	-std=c90 -std=iso9899:199409 -std=c99 -std=c11 -std=c17 -std=c2x -std=gnu90 -std=gnu99 -std=gnu11 -std=gnu17 -std=gnu2x`)

// mathFlags each have an opposite, which is measured against -ffast-math.
var mathFlags = map[string]string{
	"-ffast-math": "-fno-fast-math", "-ffinite-math-only": "-fno-finite-math-only", "-fno-math-errno": "-fmath-errno",
	"-funsafe-math-optimizations": "-fno-unsafe-math-optimizations", "-freciprocal-math": "-fno-reciprocal-math",
	"-fno-signed-zeros": "-fsigned-zeros", "-fno-trapping-math": "-ftrapping-math",
}

// table holds the changes that each flag makes, as "flag<TAB>change<TAB>change".
type table struct {
	compiler
	rows []string
}

func surveyFlags() string {
	archs := map[string][]string{}
	for _, c := range compilers {
		t := &table{compiler: c}
		t.addCommon()
		if c == x86 {
			t.addX86()
		} else {
			t.addAArch64()
		}
		for _, row := range t.rows {
			archs[row] = append(archs[row], c.arch)
		}
	}
	var text strings.Builder
	for _, row := range sortedKeys(archs) {
		fmt.Fprintf(&text, "%s %s\n", archName(archs[row]), row)
	}
	return text.String()
}

// archName is "*" for what holds on every processor.
func archName(archs []string) string {
	if len(archs) == len(compilers) {
		return "*"
	}
	return archs[0]
}

// add records how a flag changes the macros of a baseline, unless gcc refuses the flag.
func (t *table) add(name string, baseline []string, flags ...string) {
	before, _ := t.macros("", baseline...)
	after, ok := t.macros("", slices.Concat(baseline, flags)...)
	if ok {
		t.rows = append(t.rows, strings.Join(append([]string{name}, difference(before, after)...), "\t"))
	}
}

// difference lists "-NAME" for each macro that is gone, and the definition of each that is new. A value of 1 is left out.
func difference(before, after macros) (changes []string) {
	for _, name := range sortedKeys(before) {
		if _, stays := after[name]; !stays {
			changes = append(changes, "-"+name)
		}
	}
	for _, name := range sortedKeys(after) {
		if old, was := before[name]; was && old == after[name] {
			continue
		}
		switch after[name] {
		case " 1":
			changes = append(changes, name)
		case "":
			changes = append(changes, name+" ")
		default:
			changes = append(changes, name+after[name])
		}
	}
	return changes
}

func (t *table) addCommon() {
	for _, flag := range commonFlags {
		t.add(flag, nil, flag)
	}
	t.add("-fno-inline", []string{"-O1"}, "-fno-inline")
	for flag, opposite := range mathFlags {
		t.add(flag, nil, flag)
		t.add(opposite, []string{"-ffast-math"}, opposite)
	}
	// The language adds the same to both processors, so one g++ serves.
	cxx := &table{compiler: x86}
	for _, year := range []string{"98", "11", "14", "17", "20", "23"} {
		for _, flag := range []string{"-std=c++" + year, "-std=gnu++" + year} {
			cxx.add(flag, nil, "-xc++", flag)
		}
	}
	t.rows = append(t.rows, cxx.rows...)
}

func (t *table) addX86() {
	for _, option := range []string{"-march=", "-mtune="} {
		for _, name := range t.choices(option + "?") {
			t.add(option+name, nil, option+name)
		}
	}
	for _, flag := range []string{"-fcf-protection=full", "-fcf-protection=branch", "-fcf-protection=return",
		"-mcmodel=medium", "-mcmodel=large", "-mgeneral-regs-only"} {
		t.add(flag, nil, flag)
	}
	help, err := exec.Command(t.command, "--help=target").Output()
	if err != nil {
		log.Fatal(err)
	}
	var all []string
	for _, match := range regexp.MustCompile(`(?m)^  (-m[a-z0-9.-]+) +Support `).FindAllStringSubmatch(string(help), -1) {
		all = append(all, match[1])
	}
	all = append(all, "-msse4", "-mcrc32", "-mshstk", "-mtsxldtrk")
	slices.Sort(all)
	all = slices.Compact(all)
	// An extension is turned off from where all are on, so that its row has all that depends on it.
	for _, flag := range all {
		opposite := "-mno-" + flag[len("-m"):]
		t.add(flag, nil, flag)
		t.add(opposite, all, opposite)
	}
}

func (t *table) addAArch64() {
	for _, option := range []string{"-march=", "-mcpu="} {
		for _, name := range t.choices(option + "?") {
			t.add(option+name, nil, option+name)
		}
	}
	const base = "-march=armv8-a"
	extensions := t.choices(base + "+?")
	all := base + "+" + strings.Join(extensions, "+")
	for _, name := range extensions {
		t.add("+"+name, nil, base+"+"+name)
		t.add("+no"+name, []string{all}, all+"+no"+name)
	}
	for _, flag := range []string{"-mbranch-protection=standard", "-mbranch-protection=bti", "-mbranch-protection=pac-ret",
		"-mbranch-protection=none", "-mstrict-align", "-mcmodel=tiny"} {
		t.add(flag, nil, flag)
	}
}

// choices gives the values that gcc offers in place of a wrong one.
func (t *table) choices(wrong string) []string {
	_, complaints, _ := t.preprocess("", wrong)
	list := regexp.MustCompile(`valid arguments.* are: ([^;\n]*)`).FindStringSubmatch(complaints)
	return slices.DeleteFunc(strings.Fields(list[1]), func(name string) bool { return name == "native" })
}
