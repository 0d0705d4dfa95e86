// Turns a tree into the words that `flat-tree.ts` reads. It needs the runtime's internals.

enum { HEADER_WORDS = 3, FIELD_SHIFT = 16, HAS_ERROR = 1 << 24 };

// The header, and then the nodes.
static Array(uint32_t) result;

// A subtree whose children are being walked.
typedef struct {
  Subtree parent;
  uint32_t index;
  // Leaves out comments, as the tables of aliases and fields do.
  uint32_t structural_index;
  // In bytes, before the next child's padding.
  uint32_t offset;
  // A hidden subtree has no words, and passes its field on to its children.
  TSFieldId field;
  uint32_t link;
} Frame;

static Array(Frame) frames;
static const TSLanguage *language;

// Returns the index of the word that is to say where the node's descendants end.
static uint32_t append_node(Subtree node, TSSymbol symbol, TSFieldId field, uint32_t start) {
  uint32_t flags = ts_subtree_error_cost(node) > 0 ? HAS_ERROR : 0;
  if (result.size + 4 > result.capacity) array_reserve(&result, 2 * result.capacity + 4);
  result.size += 4;
  uint32_t *words = result.contents + result.size - 4;
  words[0] = ts_language_public_symbol(language, symbol) | (uint32_t)field << FIELD_SHIFT | flags;
  words[1] = start / 2;
  words[2] = (start + ts_subtree_size(node).bytes) / 2;
  words[3] = result.size - HEADER_WORDS;
  return result.size - 1;
}

static TSFieldId next_field(const Frame *frame) {
  const TSFieldMapEntry *entry, *end;
  ts_language_field_map(language, frame->parent.ptr->production_id, &entry, &end);
  for (; entry < end; entry++)
    if (!entry->inherited && entry->child_index == frame->structural_index) return entry->field_id;
  return frame->field;
}

static void enter(Subtree node, uint32_t start, TSFieldId field, uint32_t link) {
  uint32_t offset = start - ts_subtree_padding(ts_subtree_children(node)[0]).bytes;
  array_push(&frames, ((Frame){node, 0, 0, offset, field, link}));
}

// An outline has the declarations and the entities of a database, without what is inside them.
static bool is_opened_in_outline(TSSymbol symbol, uint32_t level) {
  return level == 1 && strcmp(ts_language_symbol_name(language, symbol), "database") == 0;
}

// Writes the nodes in document order and returns the depth of the tree. It reads the runtime's own subtrees,
// because a cursor works out much that is not needed here.
static uint32_t flatten(TSNode root, bool is_outline) {
  language = ts_node_language(root);
  Subtree top = ts_node__subtree(root);
  uint32_t top_link = append_node(top, ts_node_symbol(root), 0, ts_node_start_byte(root));
  if (ts_subtree_visible_child_count(top) == 0) return 0;
  uint32_t level = 1, depth = 1;
  enter(top, ts_node_start_byte(root), 0, top_link);
  while (frames.size > 0) {
    Frame *frame = array_back(&frames);
    if (frame->index == frame->parent.ptr->child_count) {
      if (frame->link) result.contents[frame->link] = result.size - HEADER_WORDS, level--;
      frames.size--;
      continue;
    }
    Subtree node = ts_subtree_children(frame->parent)[frame->index++];
    uint32_t start = frame->offset + ts_subtree_padding(node).bytes;
    frame->offset = start + ts_subtree_size(node).bytes;
    TSSymbol alias = 0;
    TSFieldId field = 0;
    if (!ts_subtree_extra(node)) {
      alias = ts_language_alias_at(language, frame->parent.ptr->production_id, frame->structural_index);
      field = next_field(frame);
      frame->structural_index++;
    }
    bool has_children = ts_subtree_visible_child_count(node) > 0;
    if (!alias && !ts_subtree_visible(node)) {
      if (has_children) enter(node, start, field, 0);
      continue;
    }
    bool is_named = alias ? ts_language_symbol_metadata(language, alias).named : ts_subtree_named(node);
    if (!field && !is_named && !ts_subtree_missing(node)) continue;
    TSSymbol symbol = alias ? alias : ts_subtree_symbol(node);
    uint32_t link = append_node(node, symbol, field, start);
    if (!has_children || (is_outline && !is_opened_in_outline(symbol, level))) continue;
    if (++level > depth) depth = level;
    enter(node, start, 0, link);
  }
  return depth;
}
