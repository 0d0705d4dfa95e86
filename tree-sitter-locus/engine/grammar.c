// The generated parser, compiled for speed.
#include <stdlib.h>

#include "../src/tree_sitter/parser.h"

// The sets of letters have hundreds of ranges, of which ASCII needs only the first few.
__attribute__((noinline)) static bool is_in_set(const TSCharacterRange *ranges, uint32_t count, int32_t character) {
  if (character >= 128) return set_contains(ranges, count, character);
  for (uint32_t i = 0; i < count && ranges[i].start <= character; i++)
    if (character <= ranges[i].end) return true;
  return false;
}
#define set_contains is_in_set

// The parser switches the optimiser off for each compiler that it knows, to be compiled sooner. V8 would pay for that
// at every start.
#undef __clang__
#undef __GNUC__
#include "../src/parser.c"
