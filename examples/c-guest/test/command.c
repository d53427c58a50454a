/* A WASI command. Its argument says what it does: "heap" and "stack" fill those. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CATALPA_NO_INITIALIZE
#include "catalpa.h"

CATALPA_OBJECT(Cell) { CATALPA_REFS; const struct Cell *next; CATALPA_WORDS; int value; };
#define TYPES(RECORD, VARIANT) RECORD(Cell)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

static const struct Cell *first;
__attribute__((constructor)) static void begin(void) { first = CATALPA_NEW(Cell, .value = first ? -1 : 42); }
CATALPA_EXPORT(run) int run(int unused) { return first->value; }

__attribute__((noinline)) static int down(int depth) {
  volatile int frame[2000];
  frame[depth % 2000] = depth;
  return depth < 0 ? 0 : down(depth + 1) + frame[depth % 2000];
}

int main(int count, char **words) {
  const char *mode = count > 1 ? words[1] : "";
  if (!strcmp(mode, "stack")) return down(0);
  const struct Cell *list = first;
  char *buffer = memset(malloc(3000000), 'm', 3000000);
  for (int i = 0; i < 3000000; i++) {
    list = CATALPA_NEW(Cell, .next = i % 1000 || !strcmp(mode, "heap") ? list : first, .value = 1);
  }
  int sum = 0;
  for (; list; list = list->next) sum += list->value;
  printf("%d %c", sum, buffer[2999999]);
  return 0;
}
