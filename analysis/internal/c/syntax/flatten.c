// Walks a whole tree in one call from Go, where the binding would take five calls a node.
#include "flatten.h"

#include <stdbool.h>
#include <stddef.h>

// From tree_sitter/api.h, which the Go module links in but does not put on the include path.
typedef struct { uint32_t context[4]; const void *id, *tree; } TSNode;
typedef struct { const void *tree, *id; uint32_t context[3]; } TSTreeCursor;
TSTreeCursor ts_tree_cursor_new(TSNode);
void ts_tree_cursor_delete(TSTreeCursor *);
TSNode ts_tree_cursor_current_node(const TSTreeCursor *);
uint16_t ts_tree_cursor_current_field_id(const TSTreeCursor *);
bool ts_tree_cursor_goto_first_child(TSTreeCursor *);
bool ts_tree_cursor_goto_next_sibling(TSTreeCursor *);
bool ts_tree_cursor_goto_parent(TSTreeCursor *);
bool ts_node_is_named(TSNode);
uint16_t ts_node_symbol(TSNode);
uint32_t ts_node_start_byte(TSNode);
uint32_t ts_node_end_byte(TSNode);
uint32_t ts_node_named_child_count(TSNode);
void ts_set_allocator(void *(*)(size_t), void *(*)(size_t, size_t), void *(*)(void *, size_t), void (*)(void *));

uint32_t loopeq_flatten(const void *root, FlatNode *nodes, uint32_t max_depth, uint32_t *too_deep_at) {
  TSTreeCursor cursor = ts_tree_cursor_new(*(const TSNode *)root);
  uint32_t count = 0, depth = 0;
  do {
    TSNode node = ts_tree_cursor_current_node(&cursor);
    if (depth > max_depth) {
      *too_deep_at = ts_node_start_byte(node);
      count = 0;
      break;
    }
    if (ts_node_is_named(node)) {
      uint32_t children = ts_node_named_child_count(node);
      nodes[count++] = (FlatNode){ts_node_start_byte(node), ts_node_end_byte(node), children,
                                  ts_node_symbol(node), ts_tree_cursor_current_field_id(&cursor)};
      if (children > 0 && ts_tree_cursor_goto_first_child(&cursor)) {
        depth++;
        continue;
      }
    }
    while (depth > 0 && !ts_tree_cursor_goto_next_sibling(&cursor)) {
      ts_tree_cursor_goto_parent(&cursor);
      depth--;
    }
  } while (depth > 0);
  ts_tree_cursor_delete(&cursor);
  return count;
}

void loopeq_use_libc_allocator(void) { ts_set_allocator(NULL, NULL, NULL, NULL); }
