package main

// tree-sitter's Go binding does not test what the allocator gives, so a want of memory would look like any other
// crash. The linker sends the program's own C allocations through here, which logs a refusal in the words
// that package worker knows.

/*
#cgo LDFLAGS: -Wl,--wrap=malloc -Wl,--wrap=calloc -Wl,--wrap=realloc
#include <stdio.h>

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);

static void *logged(void *given, int wanted) {
	if (wanted && !given)
		fputs("out of memory in C\n", stderr);
	return given;
}

void *__wrap_malloc(size_t size) { return logged(__real_malloc(size), size > 0); }
void *__wrap_calloc(size_t count, size_t size) { return logged(__real_calloc(count, size), count > 0 && size > 0); }
void *__wrap_realloc(void *old, size_t size) { return logged(__real_realloc(old, size), size > 0); }
*/
import "C"
