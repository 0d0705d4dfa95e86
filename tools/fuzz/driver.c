// Runs the engine natively. Each input is a count and that many UTF-16 code units, and is answered with a line:
// the checksum of its nodes.

#include "engine.c"

#include <unistd.h>

static uint16_t *load(const uint16_t *text, uint32_t length) {
  return memcpy(source_buffer(length), text, length * sizeof *text);
}

static uint32_t checksum(const uint32_t *answer) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i < answer[0]; i++) sum = sum * 31 + answer[HEADER_WORDS + i];
  return sum;
}

static TSPoint point_at(const uint16_t *text, uint32_t offset) {
  TSPoint point = {0, 0};
  for (uint32_t i = 0; i < offset; i++)
    point = text[i] == '\n' ? (TSPoint){point.row + 1, 0} : (TSPoint){point.row, point.column + 1};
  return point;
}

int main(int count, char **arguments) {
  // The last input without an error, which the next is parsed from, as in a watcher.
  TSTree *kept = NULL;
  uint16_t *kept_text = NULL;
  uint32_t kept_length = 0;

  for (uint32_t length; fread(&length, sizeof length, 1, stdin) == 1;) {
    alarm(atoi(arguments[count - 1]));
    uint16_t *text = calloc(length + 1, sizeof *text);
    if (fread(text, sizeof *text, length, stdin) != length) return 2;
    load(text, length);
    uint32_t sum = checksum(parse());

    uint32_t start = 0;
    while (start < length && start < kept_length && text[start] == kept_text[start]) start++;
    TSPoint from = point_at(text, start), old_end = point_at(kept_text, kept_length), end = point_at(text, length);
    load(text, length);
    TSTree *tree = parse_edited(kept, start, from.row, from.column, kept_length, old_end.row, old_end.column, length,
                                end.row, end.column);
    if (tree) {
      flat_tree(tree, true);
      subtree(tree, start, length);
      if (checksum(flat_tree(tree, false)) != sum) {
        fputs("The incremental parse gave another tree.\n", stderr);
        return 1;
      }
      delete_tree(kept);
      free(kept_text);
      kept = tree, kept_text = text, kept_length = length;
    } else {
      free(text);
    }
    printf("%u\n", sum);
    fflush(stdout);
  }
  delete_tree(kept);
  free(kept_text);
  return 0;
}
