package vector

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Each line is operations that take the same arguments, and that are easily taken for one another.
const (
	x86Kin = `unpacklo unpackhi
		add adds sub subs
		packs packus
		srai srli slli
		sra srl sll
		srav srlv sllv
		bsrli bslli
		min max
		cmpgt cmplt cmpge cmple cmpeq cmpneq
		mullo mulhi mulhrs
		and or xor andnot
		hadd hadds hsub hsubs
		set setr
		load loadu
		store storeu
		movehl movelh
		moveldup movehdup
		shufflelo shufflehi
		fmadd fmsub fnmadd fnmsub
		floor ceil
		cvtps cvttps
		cvtpd cvttpd
		cvtepi8 cvtepu8
		cvtepi16 cvtepu16
		cvtepi32 cvtepu32`
	neonKin = `add qadd sub qsub hadd rhadd
		shr rshr
		sra rsra
		shrn rshrn qshrn qrshrn
		qshrun qrshrun
		shl qshl rshl qrshl
		movn qmovn
		addhn raddhn
		qdmulh qrdmulh
		abs qabs
		neg qneg
		addl subl abdl
		addw subw
		mla mls
		mlal mlsl
		fma fms
		min max
		pmin pmax padd
		minv maxv
		cgt cge clt cle ceq
		and orr eor bic
		zip uzp trn
		zip1 zip2 uzp1 uzp2 trn1 trn2
		rev16 rev32 rev64
		cvt cvtn cvta cvtm cvtp
		rnd rndn rnda rndm rndp`
)

// x86Makers has, for some operations, a pattern of all the names that there are. The rules take any lanes for which
// an operation makes sense, but a fix must compile.
var x86Makers = sync.OnceValue(func() map[string]*regexp.Regexp {
	patterns := map[string]*regexp.Regexp{}
	for names, pattern := range map[string]string{
		"add sub unpacklo unpackhi set setr": `_(epi[0-9]+x?|p[sd]|s[sd])$`,
	} {
		for name := range strings.FieldsSeq(names) {
			patterns[name] = regexp.MustCompile(pattern)
		}
	}
	return patterns
})

// Siblings lists the intrinsics that may have been meant in the place of one, the likeliest first.
func Siblings(name string, isAArch64 bool) []string {
	if !IsIntrinsic(name, isAArch64) {
		return nil
	}
	if isAArch64 {
		return neonSiblings(name)
	}
	return x86Siblings(name)
}

// kinOf lists the others of an operation's line, the nearest first.
func kinOf(operation, lines string) (kin []string) {
	for line := range strings.Lines(lines) {
		names := strings.Fields(line)
		if at := slices.Index(names, operation); at >= 0 {
			return slices.Concat(names[at+1:], names[:at])
		}
	}
	return nil
}

func x86Siblings(name string) (siblings []string) {
	parts := x86Name().FindStringSubmatch(name)
	operation, suffix := parts[3], parts[4]
	if parts[2] != "" || parts[5] != "" || mmxLanes[suffix] != "" {
		return nil
	}
	otherSign := strings.NewReplacer("epi", "epu", "epu", "epi").Replace(suffix)
	add := func(operation, suffix string) {
		sibling := "_mm" + parts[1] + "_" + operation + "_" + suffix
		isModelled := slices.ContainsFunc(x86Rules()[operation], func(rule x86Rule) bool { return rule.takes(suffix) })
		isMade := x86Makers()[operation] == nil || x86Makers()[operation].MatchString(sibling)
		if isModelled && isMade && sibling != name && !slices.Contains(siblings, sibling) {
			siblings = append(siblings, sibling)
		}
	}
	add(operation, otherSign)
	for _, other := range kinOf(operation, x86Kin) {
		add(other, suffix)
		add(other, otherSign)
	}
	if width := strings.TrimLeft(suffix, "epiu"); strings.HasPrefix(suffix, "ep") && !strings.HasPrefix(operation, "set") {
		for _, other := range []string{"8", "16", "32", "64"} {
			add(operation, strings.TrimSuffix(suffix, width)+other)
		}
	}
	return siblings
}

// neonSiblings keeps the types, since those of another sign or width would not compile.
func neonSiblings(name string) (siblings []string) {
	stem := neonName().FindStringSubmatch(name)[1]
	rest := name[len("v"+stem):]
	if strings.HasPrefix(name, "vget_low_") || strings.HasPrefix(name, "vget_high_") {
		return []string{strings.NewReplacer("low", "high", "high", "low").Replace(name)}
	}
	if short, isFull := strings.CutSuffix(stem, "q"); neonRules()[stem] == nil && isFull {
		stem, rest = short, "q"+rest
	}
	for _, other := range kinOf(stem, neonKin) {
		siblings = append(siblings, "v"+other+rest)
	}
	return siblings
}
