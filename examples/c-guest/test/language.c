/* What a language needs. Each export returns what its comment says. */
#include "catalpa.h"

CATALPA_OBJECT(Cell) { CATALPA_REFS; const struct Cell *next; const void *item; CATALPA_WORDS; int value; };
typedef const struct Cell *Cell;
#define TYPES(RECORD, VARIANT) RECORD(Cell)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

#define OPAQUE __attribute__((noinline)) static
static const struct Cell last = {CATALPA_CONSTANT(Cell), .value = 9};
OPAQUE Cell cell(Cell next, int value) { return CATALPA_NEW(Cell, .next = next, .value = value); }

/* A list of `size` cells with integers, which ends in the constant. */
static Cell list;
CATALPA_EXPORT(grow) void grow(int size) {
  list = &last;
  for (int i = 0; i < size; i++) list = CATALPA_NEW(Cell, .next = list, .item = catalpa_integer(-i * 99991), .value = i);
}
CATALPA_EXPORT(is_whole) int is_whole(void) {
  Cell at = list;
  while (catalpa_is_integer(at->item) && catalpa_integer_value(at->item) == -at->value * 99991) at = at->next;
  return at == &last;
}
CATALPA_EXPORT(constant) Cell constant(int is_wrapped) { return is_wrapped ? cell(&last, 1) : &last; }

/* An array whose element i stands for i, and bytes that count up. */
static const void *element(uint32_t index, const void *context) {
  return index % 2 ? catalpa_integer(index) : cell(context, index);
}
static const struct catalpa_array *array, *bytes;
CATALPA_EXPORT(fill) const struct catalpa_array *fill(int size) {
  array = catalpa_new_array(size, element, cell(NULL, -1));
  bytes = catalpa_new_bytes(NULL, 8 * size);
  for (int i = 0; i < 8 * size; i++) *catalpa_bytes_at(bytes, i, NULL) = i;
  return bytes;
}
CATALPA_EXPORT(count_right) int count_right(void) {
  int right = 0;
  for (uint32_t i = 0; i < catalpa_length(array); i++) {
    Cell one = catalpa_element(array, i);
    right += (i % 2 ? catalpa_integer_value(one) : one->value + one->next->value + 1) == i;
  }
  return right;
}
CATALPA_EXPORT(text) const struct catalpa_array *text(void) { return catalpa_new_bytes("text", 4); }
CATALPA_EXPORT(drop) void drop(void) { list = NULL, array = bytes = NULL; }

/* Interning: cell n leads to cell n - 1, and there is at most one of each. */
CATALPA_PLAIN static catalpa_weak table[64];
static int finalized;
static void forget(catalpa_weak handle, void *place) {
  if (*(catalpa_weak *)place == handle) *(catalpa_weak *)place = 0;
  catalpa_weak_release(handle);
  finalized += cell(NULL, 1)->value;
}
OPAQUE Cell intern(int n) {
  Cell known = table[n] ? catalpa_weak_get(table[n]) : NULL;
  if (known) return known;
  known = cell(n ? intern(n - 1) : NULL, n);
  table[n] = catalpa_weak_new(known, forget, &table[n]);
  return known;
}
CATALPA_EXPORT(keep) void keep(int n) { list = intern(n); }
CATALPA_EXPORT(is_interned) int is_interned(void) {
  int depth = 0;
  for (Cell at = list; at; at = at->next) depth += intern(at->value) == at;
  return depth == list->value + 1;
}
CATALPA_EXPORT(count_finalized) int count_finalized(void) { return catalpa_collect(), catalpa_run_finalizers(), finalized; }
CATALPA_EXPORT(churn) void churn(int count) { while (count-- > 0) cell(NULL, 0); }

/* Each frame holds a cell, while the deepest allocates. It returns the depth. */
OPAQUE int down(int depth, int churned) {
  if (depth == 0) return churn(churned), 0;
  Cell own = cell(NULL, 1);
  int below = down(depth - 1, churned);
  return below + own->value;
}
CATALPA_EXPORT(deep) int deep(int depth, int churned) { return down(depth, churned); }

/* Mistakes. */
CATALPA_EXPORT(misplace) void misplace(int kind) {
  struct Cell local = {0};
  Cell wrong[] = {&local, (Cell)&cell(NULL, 0)->value};
  list = cell(wrong[kind], 0);
  churn(1);
}
