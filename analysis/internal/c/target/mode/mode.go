// Package mode names the settings under which glibc's headers define different macros:
// the edition of C, and feature test macros such as _GNU_SOURCE.
//
// It stands apart because the survey of the headers and its reader must number the modes alike.
package mode

// Set is some of the modes. A header gives all that it gives in any of them,
// and where a value differs, the highest mode decides.
type Set uint32

// The modes.
const (
	C90 Set = 1 << iota
	C99
	C11
	C2X
	FloatExtensions
	POSIX1990
	POSIX1993
	POSIX1995
	XOpen4
	XOpen500
	POSIX2001
	XOpen600
	POSIX2008
	XOpen700
	Default
	GNU
	end

	All = end - 1
)

// Flags put gcc in each mode, in the order of the constants. Those that add to an edition of C
// name the oldest that they go with.
var Flags = [...]string{
	"-std=c90", "-std=c99", "-std=c11", "-std=c2x",
	"-std=c99 -D__STDC_WANT_IEC_60559_BFP_EXT__ -D__STDC_WANT_IEC_60559_FUNCS_EXT__ -D__STDC_WANT_IEC_60559_TYPES_EXT__",
	"-std=c90 -D_POSIX_C_SOURCE=2", "-std=c90 -D_POSIX_C_SOURCE=199309L", "-std=c90 -D_POSIX_C_SOURCE=199506L",
	"-std=c90 -D_XOPEN_SOURCE", "-std=c90 -D_XOPEN_SOURCE=500",
	"-std=c99 -D_POSIX_C_SOURCE=200112L", "-std=c99 -D_XOPEN_SOURCE=600",
	"-std=c99 -D_POSIX_C_SOURCE=200809L", "-std=c99 -D_XOPEN_SOURCE=700",
	"-std=gnu99", "-std=gnu99 -D_GNU_SOURCE",
}
