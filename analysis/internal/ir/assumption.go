package ir

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/source"
)

// Premise is a kind of thing that a verdict takes on trust.
type Premise uint8

// The premises, in the order in which a report lists them.
const (
	NoOverlap Premise = iota
	MayBeEqual
	PositiveExtent
	UserAssume
	Asserted
	NoIndexOverflow
	RealisticLength
	RealisticProduct
	ShortArrays
	Aligned
	NearPointers
	HarmlessPoison
	RealFloats
	DefinedFactor
	PureFunction
	SameReadings
	HarmlessOpaque
	TrueClaim
	LoopRuns
	IgnoredPragma
	ShortRows
	SameStart
	CallerComplies
	SameCode
	AssertsHold
	NoFusing
	HarmlessHeader
	CompilerLikeGCC
	NoFlags
	LinkedWith
	SameAsOnDisk
)

// wording has the sentence for each premise. One with a plural lists all its subjects in one sentence.
var wording = [...]struct{ singular, plural string }{
	NoOverlap:        {"", "%s do not overlap"},
	MayBeEqual:       {singular: "but %s may be equal"},
	PositiveExtent:   {"the extent %s is positive", "the extents %s are positive"},
	Asserted:         {"the original asserts %s", "the original asserts %s"},
	UserAssume:       {singular: "%s"},
	NoIndexOverflow:  {singular: "signed index arithmetic does not overflow"},
	RealisticLength:  {"%s is below 2^47, as a length must be", "%s are below 2^47, as lengths must be"},
	RealisticProduct: {singular: "no product of lengths wraps around in 64 bits"},
	ShortArrays:      {singular: "every array has fewer than 2^31 elements"},
	Aligned:          {singular: "%s"},
	NearPointers:     {singular: "a pointer that is compared is within 2^47 bytes of its array"},
	HarmlessPoison:   {singular: "an unused shift or conversion that is out of range does no harm"},
	RealFloats:       {singular: "floats are reals"},
	DefinedFactor:    {singular: "a quotient or a root that multiplies a sum has a value even where the sum is empty"},
	PureFunction:     {"%s is a pure function", "%s are pure functions"},
	SameReadings:     {"%s gives the same result on both sides, after the same effects", "%s give the same results on both sides, after the same effects"},
	HarmlessOpaque:   {singular: "code that is not modelled, and is the same on both sides, leaves the mode of rounding alone"},
	TrueClaim:        {"%s keeps the sequential result, which is not checked", "%s keep the sequential result, which is not checked"},
	LoopRuns:         {singular: "%s: OpenMP leaves it unspecified after a loop of no iterations"},
	IgnoredPragma:    {"%s has no effect, as with gcc", "%s have no effect, as with gcc"},
	ShortRows:        {singular: "the rows of %s do not overlap, and the original keeps within " + strconv.Itoa(RowLength) + " elements of each one's pointer"},
	SameStart:        {singular: "%s starts with the same value on both sides"},
	CallerComplies:   {singular: "%s only within these assumptions"},
	SameCode:         {singular: "the same code gives the same results: no compared function changed, so none needed a proof"},
	AssertsHold:      {singular: "every assert holds"},
	NoFusing:         {singular: "the compiler does not fuse a * b + c, as it may in this build without -ffp-contract=off"},
	HarmlessHeader:   {"%s, which was not found, redefines no name that the code uses", "%s, which were not found, redefine no name that the code uses"},
	CompilerLikeGCC:  {singular: "the build's %s reads the code as gcc 12 does"},
	NoFlags:          {singular: "the files are compiled with no flags: %s lists neither"},
	LinkedWith:       {"the pair is linked with %s, which the build lists", "the pair is linked with %s, which the build lists"},
	SameAsOnDisk:     {"%s, which git lacks, was at the revision as it is on the disk", "%s, which git lacks, were at the revision as they are on the disk"},
}

// RowLength is the length that is given to each row behind an array of pointers. C gives a row no bounds.
// This is longer than any row of an image or a matrix, and short enough for products with it to fit.
const RowLength = 1 << 20

// ShortLength is what a proof may take every array to be shorter than, as a last resort.
const ShortLength = 1 << 31

// MaxLength is the bytes that a process can address on x86-64.
const MaxLength = 1 << 47

// Assumption is a premise, and the text of what it is about if it has a subject.
type Assumption struct {
	Premise Premise
	Subject string
}

// Assumptions is a set, in the order of its making. The rule that needs an assumption adds it.
type Assumptions []Assumption

// Add records an assumption. It never writes to an array that a copy of the set shares.
func (a *Assumptions) Add(premise Premise, subject string) {
	if added := (Assumption{premise, subject}); !slices.Contains(*a, added) {
		*a = append(slices.Clip(*a), added)
	}
}

// AddAll records those of another set.
func (a *Assumptions) AddAll(others Assumptions) {
	for _, other := range others {
		a.Add(other.Premise, other.Subject)
	}
}

// Discharge takes out a premise that has been shown to hold.
func (a *Assumptions) Discharge(premise Premise) {
	*a = slices.DeleteFunc(slices.Clone(*a), func(other Assumption) bool { return other.Premise == premise })
}

// Sentences words the set for a report.
func (a Assumptions) Sentences() (sentences []string) {
	for premise, words := range wording {
		var subjects []string
		for _, assumption := range a {
			if assumption.Premise == Premise(premise) {
				subjects = append(subjects, assumption.Subject)
			}
		}
		if len(subjects) > 1 && words.plural != "" {
			sentences = append(sentences, fmt.Sprintf(words.plural, source.Enumerate(subjects)))
			continue
		}
		for _, subject := range subjects {
			if words.singular != "" {
				sentences = append(sentences, strings.Replace(words.singular, "%s", subject, 1))
			}
		}
	}
	return sentences
}

// WorldName is that of the global that stands for all output so far. It is no name in C.
const WorldName = "the trace of effects"

// Assumptions lists what the pair itself takes on trust, whichever method decides it.
func (p *Pair) Assumptions() (all Assumptions) {
	var apart []string
	for _, port := range p.Ports {
		v := port.Var()
		isAddressed := len(v.Dims) > 0 || v.Name != WorldName && p.hasPointerTo(v.Type)
		if v.Storage == Reference || v.Storage == Global && isAddressed { // each is a variable of its own
			apart = append(apart, v.Name)
		}
	}
	for _, name := range byStruct(apart) {
		all.Add(NoOverlap, name)
	}
	for _, v := range p.Functions[Original].Interface {
		for _, extent := range v.Dims {
			if _, isConst := extent.(*Const); extent != nil && !isConst {
				all.Add(PositiveExtent, strings.Join(strings.Fields(extent.Where().Text()), " "))
			}
		}
	}
	for _, assume := range p.Assumes {
		premise := UserAssume
		if slices.ContainsFunc(p.Functions[Original].Interface, func(v *Var) bool { return v.Requires == assume }) {
			premise = PositiveExtent
		}
		if slices.Contains(p.Functions[Original].Preconditions, assume) {
			premise = Asserted
		}
		all.Add(premise, assume.Where().Text())
	}
	if p.Real {
		all.Add(RealFloats, "")
	}
	for _, f := range p.Functions {
		all.AddAll(f.Assumptions)
	}
	return all
}

// manyFields is how many of one struct's are too many to name.
const manyFields = 4

// byStruct puts a few words in the place of the many fields of one struct.
func byStruct(names []string) (subjects []string) {
	structOf := func(name string) string { return name[:strings.IndexAny(name+".", ".-[")] }
	counts := map[string]int{}
	for _, name := range names {
		counts[structOf(name)]++
	}
	for _, name := range names {
		if whole := structOf(name); counts[whole] >= manyFields {
			subjects = append(subjects, "the fields of "+whole, "any arrays that "+whole+" points at")
		} else {
			subjects = append(subjects, name)
		}
	}
	return subjects
}

// hasPointerTo reports whether a pointer of the caller's could reach a scalar of a type, by C's rules.
func (p *Pair) hasPointerTo(t Type) bool {
	return slices.ContainsFunc(p.Ports, func(port *Port) bool {
		v := port.Var()
		return v.Storage == Reference && (v.Type.Bits() == 8 || v.Type.Bits() == t.Bits() && v.Type.IsFloat() == t.IsFloat())
	})
}
