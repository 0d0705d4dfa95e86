// The tree-sitter runtime and the grammar in one wasm module. JavaScript crosses into it once a file
// and gets the whole tree back as an array of words; `flat-tree.ts` describes the layout.

#include <stdio.h>
#include <string.h>

// The runtime formats a log line for each character that it reads. Only this one is of use here.
#define RESUME "resume version:"
#define FORMAT_OF(format, ...) (format)
#undef snprintf
#define snprintf(buffer, size, ...) \
  (strncmp(FORMAT_OF(__VA_ARGS__, 0), RESUME, sizeof RESUME - 1) ? *(buffer) = 0 : snprintf(buffer, size, __VA_ARGS__))

// Built as one unit with the runtime, because no public call tells where a parse first went wrong.
#include "lib.c"

#include "flatten.h"

#define EXPORT(name) __attribute__((export_name(name)))

const TSLanguage *tree_sitter_locus(void);

enum { MAX_FAILURES = 1000 };
// What a dense source takes. Memory that is never touched costs nothing.
enum { TREE_BYTES_PER_UNIT = 200 };
// Each recovery can copy all that was skipped before it, so the time grows with the square of the damage. This is
// about 800 recoveries, or 5,000 skipped tokens.
enum { MAX_ERROR_COST = 500000 };
// Each comment or template that is never closed is read to the end, so reading is counted too, in chunks.
enum { CHUNK_UNITS = 256, MAX_PASSES = 16, SPARE_CHUNKS = 256 };

static TSParser *parser;
static Array(uint16_t) source;
static Array(uint32_t) failures;
static uint32_t failure_count;
// What was cut off the end of a source with too much damage, in code units.
static uint32_t abandoned;
static uint32_t chunks_left;

// A failure is: the offset after the last good token, a count, and that many expected symbols.
static void record_failure(void *payload, TSLogType type, const char *message) {
  if (failure_count == MAX_FAILURES || strncmp(message, RESUME, sizeof RESUME - 1) != 0) return;
  // The end of a source that was cut is no mistake of its own.
  if (abandoned > 0 && failure_count > 0 && parser->lexer.data.eof(&parser->lexer.data)) return;
  StackVersion version = (StackVersion)atoi(message + sizeof RESUME - 1);
  failure_count++;
  array_push(&failures, ts_stack_position(parser->stack, version).bytes / 2);
  uint32_t count_index = failures.size;
  array_push(&failures, 0);
  LookaheadIterator next = ts_language_lookaheads(tree_sitter_locus(), ts_stack_state(parser->stack, version));
  while (ts_lookahead_iterator__next(&next)) {
    if (next.symbol >= language->token_count) continue;
    array_push(&failures, next.symbol);
    failures.contents[count_index]++;
  }
}

// The generator packs most states into lists, which each step of a parse would have to search.
static const TSLanguage *with_full_table(const TSLanguage *packed) {
  static TSLanguage full;
  uint16_t *table = ts_calloc(packed->state_count * packed->symbol_count, sizeof *table);
  memcpy(table, packed->parse_table, packed->large_state_count * packed->symbol_count * sizeof *table);
  for (TSStateId state = packed->large_state_count; state < packed->state_count; state++) {
    LookaheadIterator next = ts_language_lookaheads(packed, state);
    while (ts_lookahead_iterator__next(&next)) table[state * packed->symbol_count + next.symbol] = next.table_value;
  }
  full = *packed;
  full.parse_table = table;
  full.large_state_count = packed->state_count;
  return &full;
}

static TSTree *parse_source(const TSTree *old_tree, const char *(*read)(void *, uint32_t, TSPoint, uint32_t *),
                            bool (*should_stop)(TSParseState *)) {
  if (!parser) {
    parser = ts_parser_new();
    ts_parser_set_language(parser, with_full_table(tree_sitter_locus()));
  }
  TSStringInput text = {(const char *)source.contents, source.size * 2};
  TSInput input = {&text, read, TSInputEncodingUTF16LE, NULL};
  return ts_parser_parse_with_options(parser, old_tree, input, (TSParseOptions){NULL, should_stop});
}

static void begin_result(TSNode root, bool is_outline) {
  array_clear(&result);
  array_clear(&failures);
  failure_count = 0;
  array_grow_by(&result, HEADER_WORDS);
  uint32_t depth = flatten(root, is_outline);
  result.contents[0] = result.size - HEADER_WORDS;
  result.contents[2] = depth;
}

// Returns: the word counts of the nodes and of the failures, the depth, the nodes, the failures.
static uint32_t *end_result(void) {
  result.contents[1] = failures.size;
  array_push_all(&result, &failures);
  return result.contents;
}

// Returns room for `length` UTF-16 code units.
EXPORT("source_buffer") uint16_t *source_buffer(uint32_t length) {
  if (length >= source.capacity) {
    // The allocator grows wasm memory a page at a time, and each time can start a garbage collection in JavaScript.
    void *volatile room = malloc(length * TREE_BYTES_PER_UNIT);
    free(room);
  }
  array_reserve(&source, length + 1);
  source.size = length;
  // After half a surrogate pair at the very end, the runtime reads one unit more.
  source.contents[length] = 0;
  return source.contents;
}

static uint32_t error_cost(void) {
  return ts_stack_version_count(parser->stack) > 0 ? ts_stack_error_cost(parser->stack, 0) : 0;
}

// Ends the text early once recovery has taken too much. A source without an error is never cut.
static const char *read_within_budget(void *text, uint32_t byte, TSPoint point, uint32_t *length) {
  if (chunks_left > 0) chunks_left--;
  if (abandoned == 0 && error_cost() > (chunks_left > 0 ? MAX_ERROR_COST : 0))
    abandoned = source.size - ts_stack_position(parser->stack, 0).bytes / 2;
  uint32_t start = byte / 2, end = start + CHUNK_UNITS;
  if (end >= source.size) end = source.size;
  else if (U16_IS_TRAIL(source.contents[end])) end++;
  *length = abandoned == 0 && start < end ? (end - start) * 2 : 0;
  return *length > 0 ? (const char *)(source.contents + start) : "";
}

// The text that was not parsed becomes the root's last child.
static void append_abandoned(void) {
  uint32_t end = source.size + abandoned, next = result.contents[0] += 4;
  uint32_t words[] = {ts_builtin_sym_error | HAS_ERROR, source.size, end, next};
  array_extend(&result, 4, words);
  uint32_t *root = result.contents + HEADER_WORDS;
  root[0] |= HAS_ERROR, root[2] = end, root[3] = next;
}

EXPORT("parse") uint32_t *parse(void) {
  abandoned = 0;
  chunks_left = source.size / CHUNK_UNITS * MAX_PASSES + SPARE_CHUNKS;
  TSTree *tree = parse_source(NULL, read_within_budget, NULL);
  if (abandoned > 0) {
    // That text ended in the middle of a token. This one ends where the parser stood.
    ts_tree_delete(tree);
    source.size -= abandoned;
    tree = parse_source(NULL, ts_string_input_read, NULL);
  }
  bool has_error = ts_node_has_error(ts_tree_root_node(tree));
  begin_result(ts_tree_root_node(tree), false);
  if (abandoned > 0) append_abandoned();
  ts_tree_delete(tree);

  // Logging is slow, so only a broken file pays for it, with a second parse.
  if (has_error) {
    ts_parser_set_logger(parser, (TSLogger){NULL, record_failure});
    ts_tree_delete(parse_source(NULL, ts_string_input_read, NULL));
    ts_parser_set_logger(parser, (TSLogger){NULL, NULL});
  }
  return end_result();
}

// `has_error` holds only until the parser has recovered. The grammar has no conflicts, so one version tells.
static bool has_failed(TSParseState *state) { return state->has_error || error_cost() > 0; }

// Returns a tree that the caller owns, or null as soon as the source shows an error. The old tree, which may be
// null, stays as it is. Offsets and columns count code units.
EXPORT("parse_edited")
TSTree *parse_edited(const TSTree *old_tree, uint32_t start, uint32_t start_row, uint32_t start_column,
                     uint32_t old_end, uint32_t old_row, uint32_t old_column, uint32_t new_end, uint32_t new_row,
                     uint32_t new_column) {
  TSTree *edited = old_tree ? ts_tree_copy(old_tree) : NULL;
  TSInputEdit edit = {
      start * 2, old_end * 2, new_end * 2, {start_row, start_column * 2}, {old_row, old_column * 2},
      {new_row, new_column * 2},
  };
  if (edited) ts_tree_edit(edited, &edit);
  TSTree *tree = parse_source(edited, ts_string_input_read, has_failed);
  ts_tree_delete(edited);
  if (tree && !ts_node_has_error(ts_tree_root_node(tree))) return tree;
  // A parse that was stopped would be resumed by the next one.
  ts_parser_reset(parser);
  ts_tree_delete(tree);
  return NULL;
}

EXPORT("flat_tree") uint32_t *flat_tree(const TSTree *tree, bool is_outline) {
  begin_result(ts_tree_root_node(tree), is_outline);
  return end_result();
}

// The node of the outline that has these ends, with all that is inside it.
EXPORT("subtree") uint32_t *subtree(const TSTree *tree, uint32_t start, uint32_t end) {
  begin_result(ts_node_named_descendant_for_byte_range(ts_tree_root_node(tree), start * 2, end * 2), false);
  return end_result();
}

EXPORT("delete_tree") void delete_tree(TSTree *tree) { ts_tree_delete(tree); }
