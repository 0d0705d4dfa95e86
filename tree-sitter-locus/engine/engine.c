// The tree-sitter runtime and the grammar in one wasm module. JavaScript crosses into it once a file
// and gets the whole tree back as an array of words; `flat-tree.ts` describes the layout.

// Built as one unit with the runtime, because no public call tells where a parse first went wrong.
#include "lib.c"

#define EXPORT(name) __attribute__((export_name(name)))

const TSLanguage *tree_sitter_locus(void);

enum { HEADER_WORDS = 3, FIELD_SHIFT = 16, HAS_ERROR = 1 << 24, IS_MISSING = 1 << 25 };
enum { MAX_FAILURES = 1000 };

static TSParser *parser;
static Array(uint16_t) source;
static Array(uint32_t) result;
static Array(uint32_t) open_nodes;
static Array(uint32_t) failures;
static uint32_t failure_count;

static uint32_t append_node(TSNode node, TSFieldId field) {
  uint32_t flags = (ts_node_has_error(node) ? HAS_ERROR : 0) | (ts_node_is_missing(node) ? IS_MISSING : 0);
  uint32_t words[] = {
      ts_node_symbol(node) | (uint32_t)field << FIELD_SHIFT | flags,
      ts_node_start_byte(node) / 2,
      ts_node_end_byte(node) / 2,
      0,
  };
  for (unsigned i = 0; i < 4; i++) array_push(&result, words[i]);
  return result.size - 1;
}

// Writes the nodes in document order and returns the depth of the tree.
static uint32_t flatten(const TSTree *tree) {
  uint32_t depth = 0;
  TSTreeCursor cursor = ts_tree_cursor_new(ts_tree_root_node(tree));
  for (;;) {
    TSNode node = ts_tree_cursor_current_node(&cursor);
    TSFieldId field = ts_tree_cursor_current_field_id(&cursor);
    if (field || ts_node_is_named(node) || ts_node_is_missing(node)) {
      uint32_t link = append_node(node, field);
      if (ts_tree_cursor_goto_first_child(&cursor)) {
        array_push(&open_nodes, link);
        if (open_nodes.size > depth) depth = open_nodes.size;
        continue;
      }
      result.contents[link] = result.size - HEADER_WORDS;
    }
    while (!ts_tree_cursor_goto_next_sibling(&cursor)) {
      if (!ts_tree_cursor_goto_parent(&cursor)) {
        ts_tree_cursor_delete(&cursor);
        return depth;
      }
      result.contents[array_pop(&open_nodes)] = result.size - HEADER_WORDS;
    }
  }
}

// A failure is: the offset after the last good token, a count, and that many expected symbols.
static void record_failure(void *payload, TSLogType type, const char *message) {
  static const char RESUME[] = "resume version:";
  if (failure_count == MAX_FAILURES || strncmp(message, RESUME, sizeof RESUME - 1) != 0) return;
  StackVersion version = (StackVersion)atoi(message + sizeof RESUME - 1);
  failure_count++;
  array_push(&failures, ts_stack_position(parser->stack, version).bytes / 2);
  uint32_t count_index = failures.size;
  array_push(&failures, 0);
  const TSLanguage *language = parser->language;
  LookaheadIterator next = ts_language_lookaheads(language, ts_stack_state(parser->stack, version));
  while (ts_lookahead_iterator__next(&next)) {
    if (next.symbol >= language->token_count) continue;
    array_push(&failures, next.symbol);
    failures.contents[count_index]++;
  }
}

static TSTree *parse_source(void) {
  return ts_parser_parse_string_encoding(parser, NULL, (const char *)source.contents, source.size * 2,
                                         TSInputEncodingUTF16LE);
}

// Returns room for `length` UTF-16 code units.
EXPORT("source_buffer") uint16_t *source_buffer(uint32_t length) {
  array_reserve(&source, length + 1);
  source.size = length;
  return source.contents;
}

// Returns: the word counts of the nodes and of the failures, the depth, the nodes, the failures.
EXPORT("parse") uint32_t *parse(void) {
  if (!parser) {
    parser = ts_parser_new();
    ts_parser_set_language(parser, tree_sitter_locus());
  }
  array_clear(&result);
  array_clear(&failures);
  failure_count = 0;
  array_grow_by(&result, HEADER_WORDS);

  TSTree *tree = parse_source();
  bool has_error = ts_node_has_error(ts_tree_root_node(tree));
  uint32_t depth = flatten(tree);
  ts_tree_delete(tree);

  // Logging is slow, so only a broken file pays for it, with a second parse.
  if (has_error) {
    ts_parser_set_logger(parser, (TSLogger){NULL, record_failure});
    ts_tree_delete(parse_source());
    ts_parser_set_logger(parser, (TSLogger){NULL, NULL});
  }

  result.contents[0] = result.size - HEADER_WORDS;
  result.contents[1] = failures.size;
  result.contents[2] = depth;
  array_push_all(&result, &failures);
  return result.contents;
}
