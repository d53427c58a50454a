/* Each export keeps a pointer in one awkward place across an allocation, and returns 7 if it is still good. */
#include "catalpa.h"

CATALPA_OBJECT(Cell) { CATALPA_REFS; const struct Cell *next; CATALPA_WORDS; int values[4]; };
typedef const struct Cell *Cell;
struct Both { Cell first, second; };
CATALPA_OBJECT(Pair) { CATALPA_REFS; struct Both both; CATALPA_WORDS; };

#define TYPES(RECORD, VARIANT) RECORD(Cell) RECORD(Pair)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

#define OPAQUE __attribute__((noinline)) static
static volatile int zero;

OPAQUE Cell cell(int value) { return CATALPA_NEW(Cell, .values = {value + zero, 0, 0, value}); }
OPAQUE int churn(void) { return cell(0)->values[0] + cell(0)->values[0] + cell(0)->values[0]; }
OPAQUE int add(Cell a, int middle, Cell b) { return a->values[0] + middle + b->values[0]; }
OPAQUE int late(Cell a) { return churn() + a->values[0]; }
OPAQUE struct Both both(void) { struct Both made = {cell(3), cell(4)}; return made; }
OPAQUE const struct Pair *pair(void) { return CATALPA_NEW(Pair, .both = both()); }
OPAQUE int sum(const struct Both *b) { int rest = churn(); return add(b->first, rest, b->second); }
OPAQUE int sum_by_value(struct Both b) { return sum(&b); }
OPAQUE const int *last_of(Cell c) { return &c->values[3]; }
OPAQUE int64_t wide(int64_t n) { return n + churn(); }

CATALPA_EXPORT(operand_stack) int operand_stack(void) { return add(cell(3), churn(), cell(4)); }
CATALPA_EXPORT(argument) int argument(void) { return late(cell(7)); }
CATALPA_EXPORT(into_allocator) int into_allocator(void) { return late(CATALPA_NEW(Cell, .next = cell(7))->next); }
CATALPA_EXPORT(child) int child(void) { Cell c = pair()->both.second; int rest = churn(); return 3 + rest + c->values[0]; }
CATALPA_EXPORT(interior) int interior(void) { const int *p = last_of(cell(7)); int rest = churn(); return rest + *p; }
CATALPA_EXPORT(stack_struct) int stack_struct(void) { struct Both b = both(); return sum(&b); }
CATALPA_EXPORT(by_value) int by_value(void) { return sum_by_value(both()); }
CATALPA_EXPORT(wide_values) int wide_values(void) { return (int)(wide(-7000000000000LL + zero) / (-1000000000000LL + zero)); }

/* The optimizer copies the two pointers as one i64. */
CATALPA_EXPORT(copied_pair) int copied_pair(void) {
  const struct Pair *copy = CATALPA_NEW(Pair, .both = pair()->both);
  return sum_by_value(copy->both);
}

CATALPA_EXPORT(indirect) int indirect(void) {
  int (*volatile call)(void) = churn;
  Cell c = cell(7);
  int rest = call();
  return rest + c->values[0];
}

CATALPA_EXPORT(variable_array) int variable_array(void) {
  Cell cells[7 + zero];
  for (int i = 0; i < 7; i++) cells[i] = cell(1);
  int total = 0;
  for (int i = 0; i < 7; i++) total += late(cells[i]);
  return total;
}

static Cell kept;
OPAQUE void keep(void) { kept = cell(7); }
CATALPA_EXPORT(in_static) int in_static(void) { keep(); int rest = churn(); return rest + (*(Cell volatile *)&kept)->values[0]; }

/* In these loops the optimizer keeps only a pointer before the object, or only one past it. */
static const char *volatile letters = "ad";
static const unsigned char *volatile places = (const unsigned char *)"\0\3";

CATALPA_EXPORT(before_start) int before_start(void) {
  Cell c = cell(3);
  int total = 1;
  for (const char *p = letters; *p; p++) { total += churn(); total += c->values[*p - 'a']; }
  return total;
}

CATALPA_EXPORT(past_end) int past_end(void) {
  Cell c = cell(3);
  const unsigned char *back = places;
  int total = 1, count = 4 + zero;
  for (int i = zero; i < count - 2; i++) { total += churn(); total += c->values[count - 1 - back[i]]; }
  return total;
}
