package preprocess

import (
	"fmt"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/c/target/mode"
)

// Macros are the definitions at some point of a file.
type Macros struct {
	target *target.Target
	parsed map[string]*macro
	// unparsed holds the system's, until they are used: a few headers define thousands. It counts where parsed has no entry.
	unparsed map[string]target.Macro
	unsure   map[string]*Reason // the names that the build may define in another way, or not at all
}

// predefinedRoom is a little more than the number of macros that gcc predefines.
const predefinedRoom = 480

// lookup gives the definition of a name, or nil.
func (p *preprocessor) lookup(name string) *macro {
	if m := p.parsed[name]; m != nil {
		return m
	}
	system, found := p.unparsed[name]
	if !found {
		return nil
	}
	m := p.parseSystemMacro(system)
	if m != nil {
		p.parsed[name] = m
	}
	return m
}

// knownBodies spell out the system's macros that stand for code which is modelled.
var knownBodies = map[string]string{
	"I":          "I (1.0iF)",
	"_Complex_I": "_Complex_I (1.0iF)",
	"CMPLX":      "CMPLX(x, y) __builtin_complex((double)(x), (double)(y))",
	"CMPLXF":     "CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))",
}

func (p *preprocessor) parseSystemMacro(system target.Macro) *macro {
	system, isDefined := p.target.Refine(system)
	if known, found := knownBodies[system.Name]; found {
		system.Definition = known
	}
	switch {
	case !isDefined:
		return nil
	case system.Definition != "":
		m := p.parseBuiltIn(system.Definition)
		if m != nil {
			m.isSystem = true
		}
		return m
	}
	return &macro{name: system.Name, isFunction: system.IsFunction, isSystem: true, opaque: &Reason{
		Code:    codeUnsupported,
		Message: fmt.Sprintf("the system's macro %s is not supported", system.Name),
		Advice:  "write out what it stands for; for <tgmath.h>, include <math.h> and call sqrtf and the like by name",
	}}
}

func (p *preprocessor) isDefined(name string) bool { return p.lookup(name) != nil }

func (p *preprocessor) define(m *macro) {
	p.parsed[m.name] = m
	p.settle(m.name)
}

func (p *preprocessor) undefine(name string) {
	delete(p.parsed, name)
	delete(p.unparsed, name)
	p.undefined[name] = true
	p.settle(name)
}

// settle notes that a name has just been defined or undefined, which is as sure as the groups around it are.
func (p *preprocessor) settle(name string) {
	delete(p.unsure, name)
	if c := p.doubtfulConditional(); c != nil {
		p.unsure[name] = c.doubt
	}
}

// defineSystemMacros defines the groups of a header that no earlier header has.
func (p *preprocessor) defineSystemMacros(groups []target.Group) {
	for _, group := range groups {
		if p.defined[group.Title] {
			continue
		}
		p.defined[group.Title] = true
		for m := range group.Macros() {
			if p.parsed[m.Name] == nil || !m.Yields {
				delete(p.parsed, m.Name)
				p.unparsed[m.Name] = m
			}
		}
	}
}

// systemModes gives the modes of the system's headers. glibc fixes them when its first header is read.
func (p *preprocessor) systemModes() mode.Set {
	if !p.isDefined("_FEATURES_H") || p.modes == 0 {
		p.modes = target.Modes(p.numberOf)
	}
	return p.modes
}

// numberOf gives the number that a macro stands for, or 0, and whether it is defined.
func (p *preprocessor) numberOf(name string) (int64, bool) {
	m := p.lookup(name)
	if m == nil {
		return 0, false
	}
	for _, e := range m.body {
		if x, ok := numberValue(e.Text); ok {
			return int64(x.bits), true
		}
	}
	return 0, true
}
