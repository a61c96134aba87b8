package main

// A short check spends much of its time on the page faults of a new heap, and one huge page costs as
// little as 30 small ones. Most kernels give huge pages only to those who ask, which Go does not.
// With cgo, Go maps its heap through libc, so the linker can put the request there. A refusal is harmless.

/*
#cgo LDFLAGS: -Wl,--wrap=mmap
#include <sys/mman.h>

void *__real_mmap(void *, size_t, int, int, int, off_t);

void *__wrap_mmap(void *wanted, size_t length, int protection, int flags, int file, off_t offset) {
	const size_t heap_step = 4 << 20;
	void *mapped = __real_mmap(wanted, length, protection, flags, file, offset);
	if (mapped != MAP_FAILED && flags & MAP_FIXED && protection & PROT_WRITE && length % heap_step == 0)
		madvise(mapped, length, MADV_HUGEPAGE);
	return mapped;
}
*/
import "C"
