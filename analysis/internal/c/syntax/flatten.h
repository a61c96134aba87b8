#include <stdint.h>

// One node of tree-sitter's tree. Its children follow it.
typedef struct {
  uint32_t start, end; // in bytes
  uint32_t children;
  uint16_t symbol, field;
} FlatNode;

// Writes the named nodes at and below a TSNode in preorder, and returns their count,
// or 0 if they nest deeper than max_depth. It then sets too_deep_at to a byte where they do.
uint32_t loopeq_flatten(const void *root, FlatNode *nodes, uint32_t max_depth, uint32_t *too_deep_at);

// Makes tree-sitter call malloc directly. Its Go binding sends each allocation through Go and back.
void loopeq_use_libc_allocator(void);
