package vector

import (
	"cmp"
	"slices"
	"strings"
)

// Each line is operations that take the same arguments, and that are easily taken for one another.
const (
	// On x86 a line has whole endings. A # stands for each word after the colon, in turn.
	x86Kin = `add_epi# adds_epu# adds_epi# sub_epi# subs_epu# subs_epi# avg_epu#: 8 16
		add_epi# sub_epi#: 32 64
		unpacklo_# unpackhi_#: epi8 epi16 epi32 epi64 ps pd
		packs_epi# packus_epi#: 16 32
		srai_epi# srli_epi# slli_epi#: 16 32 64
		sra_epi# srl_epi# sll_epi#: 16 32 64
		srav_epi# srlv_epi# sllv_epi#: 16 32 64
		srli_si# slli_si#: 128 256
		min_epi# min_epu# max_epu# max_epi#: 8 16 32 64
		cmpgt_epi# cmpeq_epi#: 8 16 32 64
		mullo_epi16 mulhi_epi16 mulhi_epu16 mulhrs_epi16
		mul_epi32 mul_epu32 mullo_epi32
		and_# or_# xor_# andnot_#: si128 si256 si512 ps pd
		hadd_epi16 hadds_epi16 hsub_epi16 hsubs_epi16
		hadd_# hsub_#: epi32 ps pd
		set_# setr_#: epi8 epi16 epi32 ps pd
		load_# loadu_#: si128 si256 si512 ps pd
		store_# storeu_#: si128 si256 si512 ps pd
		add_# sub_# mul_# div_#: ps pd ss sd
		min_# max_#: ps pd ss sd
		cmpgt_# cmpge_# cmplt_# cmple_# cmpeq_# cmpneq_#: ps pd
		movehl_ps movelh_ps
		moveldup_ps movehdup_ps
		shufflelo_epi16 shufflehi_epi16
		fmadd_# fmsub_# fnmadd_# fnmsub_#: ps pd
		floor_# ceil_#: ps pd
		cvt# cvtt#: ps_epi32 pd_epi32 ss_si32 sd_si32
		cvtepi# cvtepu#: 8_epi16 8_epi32 8_epi64 16_epi32 16_epi64 32_epi64
		#_epi8 #_epi16 #_epi32 #_epi64: add sub unpacklo unpackhi cmpgt cmpeq min max abs
		#_epi16 #_epi32 #_epi64: srai srli slli`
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
		pmin pmax
		minv maxv
		cgt cge clt cle ceq
		and orr eor bic
		zip uzp trn
		zip1 zip2 uzp1 uzp2 trn1 trn2
		cvt cvtn cvta cvtm cvtp
		rnd rndn rnda rndm rndp`
)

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

// kinOf lists the others of each line that has an operation, the nearest first.
func kinOf(operation, lines string) (kin []string) {
	for line := range strings.Lines(lines) {
		pattern, fillings, _ := strings.Cut(line, ":")
		for _, filling := range strings.Fields(cmp.Or(fillings, "#")) {
			names := strings.Fields(strings.ReplaceAll(pattern, "#", filling))
			if at := slices.Index(names, operation); at >= 0 {
				kin = slices.Concat(kin, names[at+1:], names[:at])
			}
		}
	}
	return kin
}

func x86Siblings(name string) (siblings []string) {
	width, ending, _ := strings.Cut(strings.TrimPrefix(name, "_mm"), "_")
	for _, other := range kinOf(ending, x86Kin) {
		if width != "512" || !strings.HasPrefix(other, "setr_") { // it lacks some of those
			siblings = append(siblings, "_mm"+width+"_"+other)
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
	if stem == "cvt" && (strings.Contains(rest, "_n_") || strings.Count(rest, "_f") > 1 || !strings.Contains(name[len(name)-4:], "_f")) {
		return nil // only a plain conversion to integers has other roundings
	}
	for _, other := range kinOf(stem, neonKin) {
		if !strings.HasSuffix(other, "rshl") || !strings.Contains(rest, "_n_") { // a shift left by an immediate has nothing to round
			siblings = append(siblings, "v"+other+rest)
		}
	}
	return siblings
}
