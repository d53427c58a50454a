/* nqueens of Koka's benchmarks: builds every way to place `size` queens, as lists that share their tails, and counts them. */
#include "catalpa.h"

#define DEFAULT_SIZE 13

CATALPA_OBJECT(Queens) { CATALPA_REFS; const struct Queens *rest; CATALPA_WORDS; int column; };
CATALPA_OBJECT(Boards) { CATALPA_REFS; const struct Queens *queens; const struct Boards *rest; CATALPA_WORDS; };

#define TYPES(RECORD, VARIANT) RECORD(Queens) RECORD(Boards)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

static int is_safe(int column, const struct Queens *queens) {
  for (int distance = 1; queens; queens = queens->rest, distance++) {
    if (column == queens->column || column == queens->column + distance || column == queens->column - distance) return 0;
  }
  return 1;
}

/* The boards with one more row. */
__attribute__((noinline)) static const struct Boards *extend(int width, const struct Boards *boards) {
  const struct Boards *longer = NULL;
  for (; boards; boards = boards->rest) {
    const struct Queens *queens = boards->queens;
    for (int column = width; column > 0; column--) {
      if (!is_safe(column, queens)) continue;
      longer = CATALPA_NEW(Boards, .queens = CATALPA_NEW(Queens, .rest = queens, .column = column), .rest = longer);
    }
  }
  return longer;
}

CATALPA_EXPORT(run) int run(int size) {
  int width = size ? size : DEFAULT_SIZE, count = 0;
  const struct Boards *boards = CATALPA_NEW(Boards, .queens = NULL);
  for (int row = 0; row < width; row++) boards = extend(width, boards);
  for (; boards; boards = boards->rest) count++;
  return count;
}
