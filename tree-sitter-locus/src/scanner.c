// Tokens that depend on line breaks, nesting or lookahead. The scanner keeps no state and calls no
// libc function, so one source serves every build.

#include "tree_sitter/parser.h"

enum Token { TEXT, CSS, COMMAND_ARGUMENTS, KEYWORD_AS_NAME, SAME_LINE, ERROR_SENTINEL };

enum { WORD_CAPACITY = 16 };

// Keywords that can stand where a member's name can, separated by spaces.
static const char CONTEXTUAL_KEYWORDS[] =
    "action and async await false in instanceof new not null nullable or state true typeof";
static const char RELATION_OPTIONS[] = "inverse on_delete";
static const char TYPE_STARTS[] = "String Text Integer BigInt Float Decimal Boolean DateTime Json "
                                  "UUID Email URL list belongs_to has_one has_many";

static inline void advance(TSLexer *lexer) { lexer->advance(lexer, false); }
static inline void skip(TSLexer *lexer) { lexer->advance(lexer, true); }
static inline bool at_end(TSLexer *lexer) { return lexer->lookahead == 0 && lexer->eof(lexer); }
static inline bool is_blank(int32_t c) { return c == ' ' || c == '\t'; }
static inline bool is_line_break(int32_t c) { return c == '\n' || c == '\r'; }
static inline bool is_space(int32_t c) { return is_blank(c) || is_line_break(c); }
static inline bool is_quote(int32_t c) { return c == '"' || c == '\''; }
static inline bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

static inline bool is_word_part(int32_t c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_digit(c) || c == '_' || c > 0x7f;
}

static inline bool opens_comment_after_slash(TSLexer *lexer) {
  return lexer->lookahead == '/' || lexer->lookahead == '*';
}

static bool is_listed(const char *word, const char *list) {
  while (*list) {
    const char *letter = word;
    while (*letter && *letter == *list) letter++, list++;
    if (!*letter && (*list == ' ' || !*list)) return true;
    while (*list && *list++ != ' ') {}
  }
  return false;
}

// Returns false for a word that cannot be a keyword.
static bool read_word(TSLexer *lexer, char word[WORD_CAPACITY]) {
  unsigned length = 0;
  for (; is_word_part(lexer->lookahead); advance(lexer)) {
    if (length == WORD_CAPACITY - 1 || lexer->lookahead > 0x7f) return false;
    word[length++] = (char)lexer->lookahead;
  }
  word[length] = 0;
  return length > 0;
}

// Stops at the end of the line, so that a lone apostrophe cannot swallow the file.
static void pass_quoted(TSLexer *lexer) {
  int32_t quote = lexer->lookahead;
  advance(lexer);
  while (!at_end(lexer) && !is_line_break(lexer->lookahead)) {
    int32_t c = lexer->lookahead;
    advance(lexer);
    if (c == quote) return;
    if (c == '\\' && !at_end(lexer)) advance(lexer);
  }
}

// Text has no space at either end: the compiler reads the gaps between nodes from the source.
static bool scan_text(TSLexer *lexer) {
  bool found = false;
  bool at_line_start = false;
  while (!at_end(lexer)) {
    int32_t c = lexer->lookahead;
    if (c == '{' || c == '}') break;
    if (is_space(c)) {
      at_line_start |= is_line_break(c);
      lexer->advance(lexer, !found);
      continue;
    }
    advance(lexer);
    if (c == '/' && at_line_start && opens_comment_after_slash(lexer)) break;
    int32_t next = lexer->lookahead;
    if (c == '<' && !is_space(next) && !is_digit(next) && next != '=') break;
    lexer->mark_end(lexer);
    found = true;
    at_line_start = false;
  }
  lexer->result_symbol = TEXT;
  return found;
}

static void pass_css_comment(TSLexer *lexer) {
  advance(lexer);
  for (int32_t previous = 0; !at_end(lexer);) {
    int32_t c = lexer->lookahead;
    advance(lexer);
    if (previous == '*' && c == '/') return;
    previous = c;
  }
}

static bool scan_css(TSLexer *lexer) {
  while (is_space(lexer->lookahead)) skip(lexer);
  bool found = false;
  unsigned depth = 0;
  while (!at_end(lexer)) {
    int32_t c = lexer->lookahead;
    if (c == '}' && depth-- == 0) break;
    if (c == '{') depth++;
    if (is_quote(c)) {
      pass_quoted(lexer);
    } else {
      advance(lexer);
      if (c == '/' && lexer->lookahead == '*') pass_css_comment(lexer);
      if (c == '\\' && !at_end(lexer)) advance(lexer);
    }
    if (is_space(c)) continue;
    lexer->mark_end(lexer);
    found = true;
  }
  lexer->result_symbol = CSS;
  return found;
}

// Runs to the end of the line, a comment, or the brace that closes the surrounding block.
static bool scan_command_arguments(TSLexer *lexer) {
  if (!is_blank(lexer->lookahead)) return false;
  while (is_blank(lexer->lookahead)) skip(lexer);
  if (lexer->lookahead == '{' || lexer->lookahead == ';' || lexer->lookahead == ',') return false;
  bool found = false;
  bool after_blank = true;
  unsigned depth = 0;
  while (!at_end(lexer) && !is_line_break(lexer->lookahead)) {
    int32_t c = lexer->lookahead;
    if (c == '}' && depth-- == 0) break;
    if (c == '{') depth++;
    if (c == '"' || (c == '\'' && after_blank)) {
      pass_quoted(lexer);
    } else {
      advance(lexer);
      if (c == '/' && after_blank && opens_comment_after_slash(lexer)) break;
    }
    after_blank = is_blank(c);
    if (after_blank) continue;
    lexer->mark_end(lexer);
    found = true;
  }
  lexer->result_symbol = COMMAND_ARGUMENTS;
  return found;
}

// A keyword in front of a colon is a name: `nullable: Boolean`, `state: String`.
static bool scan_keyword_as_name(TSLexer *lexer) {
  while (is_space(lexer->lookahead)) skip(lexer);
  char word[WORD_CAPACITY];
  if (!read_word(lexer, word)) return false;
  lexer->mark_end(lexer);
  while (is_blank(lexer->lookahead)) advance(lexer);
  if (lexer->lookahead != ':') return false;
  lexer->result_symbol = KEYWORD_AS_NAME;
  if (!is_listed(word, RELATION_OPTIONS)) return is_listed(word, CONTEXTUAL_KEYWORDS);

  // `inverse: posts` belongs to the relation before it, while `inverse: String` is a field.
  advance(lexer);
  while (is_blank(lexer->lookahead)) advance(lexer);
  if (!read_word(lexer, word) || !is_listed(word, TYPE_STARTS)) return false;
  if (!is_listed(word, "list")) return true;
  while (is_blank(lexer->lookahead)) advance(lexer);
  return read_word(lexer, word) && is_listed(word, "of");
}

// An empty token: the value of a `return` has to start on its line.
static bool scan_same_line(TSLexer *lexer) {
  lexer->mark_end(lexer);
  lexer->result_symbol = SAME_LINE;
  while (is_blank(lexer->lookahead)) advance(lexer);
  int32_t c = lexer->lookahead;
  if (at_end(lexer) || is_line_break(c) || c == '}' || c == ';' || c == ',') return false;
  char word[WORD_CAPACITY];
  if (c != '/') return !(read_word(lexer, word) && is_listed(word, "else"));
  advance(lexer);
  return !opens_comment_after_slash(lexer);
}

bool tree_sitter_locus_external_scanner_scan(void *state, TSLexer *lexer, const bool *valid) {
  // During error recovery every token counts as valid, and these would match almost anything.
  if (valid[ERROR_SENTINEL]) return false;
  if (valid[TEXT]) return scan_text(lexer);
  if (valid[CSS]) return scan_css(lexer);
  if (valid[COMMAND_ARGUMENTS]) return scan_command_arguments(lexer);
  if (valid[SAME_LINE]) return scan_same_line(lexer);
  return valid[KEYWORD_AS_NAME] && scan_keyword_as_name(lexer);
}

void *tree_sitter_locus_external_scanner_create(void) { return NULL; }
void tree_sitter_locus_external_scanner_destroy(void *state) {}
unsigned tree_sitter_locus_external_scanner_serialize(void *state, char *buffer) { return 0; }
void tree_sitter_locus_external_scanner_deserialize(void *state, const char *buffer, unsigned size) {}
