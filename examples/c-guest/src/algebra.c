/* Symbolic differentiation: a tagged union, records, interior pointers, and values that pass to and from the host. */
#include "catalpa.h"

struct Expr;
typedef const struct Expr *Expr;

/* The first field is a number in one variant and a reference in another. The host's texts are opaque here. */
CATALPA_OBJECT(Expr_number) { CATALPA_REFS; CATALPA_WORDS; double value; };
CATALPA_OBJECT(Expr_x) { CATALPA_REFS; CATALPA_WORDS; };
CATALPA_OBJECT(Expr_named) { CATALPA_REFS; const void *name; CATALPA_WORDS; };
CATALPA_OBJECT(Expr_sum) { CATALPA_REFS; Expr left, right; CATALPA_WORDS; };
CATALPA_OBJECT(Expr_product) { CATALPA_REFS; Expr left, right; CATALPA_WORDS; };
CATALPA_OBJECT(Expr_power) { CATALPA_REFS; Expr base; CATALPA_WORDS; int exponent; };

#define COEFFICIENTS 6
CATALPA_OBJECT(Polynomial) { CATALPA_REFS; CATALPA_WORDS; int coefficients[COEFFICIENTS]; };
CATALPA_OBJECT(Sample) { CATALPA_REFS; const struct Sample *next; CATALPA_WORDS; double x, y; };

#define TYPES(RECORD, VARIANT)                                                             \
  VARIANT(Expr, number) VARIANT(Expr, x) VARIANT(Expr, named)                              \
  VARIANT(Expr, sum) VARIANT(Expr, product) VARIANT(Expr, power)                           \
  RECORD(Polynomial) RECORD(Sample)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

static Expr number(double value) { return CATALPA_NEW_VARIANT(Expr, number, .value = value); }

static int is_number(Expr e, double value) {
  return catalpa_type_of(e) == CATALPA_TYPE(Expr_number) && CATALPA_AS(Expr, number, e)->value == value;
}

/* A static variable is a root. */
static Expr x(void) {
  static Expr shared;
  return shared ? shared : (shared = CATALPA_NEW_VARIANT(Expr, x));
}

static Expr sum(Expr a, Expr b) {
  return is_number(a, 0) ? b : is_number(b, 0) ? a : CATALPA_NEW_VARIANT(Expr, sum, .left = a, .right = b);
}

static Expr product(Expr a, Expr b) {
  if (is_number(a, 0) || is_number(b, 1)) return a;
  if (is_number(b, 0) || is_number(a, 1)) return b;
  return CATALPA_NEW_VARIANT(Expr, product, .left = a, .right = b);
}

static Expr power(Expr base, int exponent) {
  if (exponent == 0) return number(1);
  return exponent == 1 ? base : CATALPA_NEW_VARIANT(Expr, power, .base = base, .exponent = exponent);
}

/* By x. A name is a constant. */
CATALPA_EXPORT(derive) Expr derive(Expr e) {
  switch (catalpa_type_of(e)) {
    case CATALPA_TYPE(Expr_x):
      return number(1);
    case CATALPA_TYPE(Expr_sum):
      return sum(derive(CATALPA_AS(Expr, sum, e)->left), derive(CATALPA_AS(Expr, sum, e)->right));
    case CATALPA_TYPE(Expr_product): {
      const struct Expr_product *p = CATALPA_AS(Expr, product, e);
      return sum(product(derive(p->left), p->right), product(p->left, derive(p->right)));
    }
    case CATALPA_TYPE(Expr_power): {
      const struct Expr_power *p = CATALPA_AS(Expr, power, e);
      return product(product(number(p->exponent), power(p->base, p->exponent - 1)), derive(p->base));
    }
    default:
      return number(0);
  }
}

/* A name counts as 1. */
static double evaluate(Expr e, double at) {
  switch (catalpa_type_of(e)) {
    case CATALPA_TYPE(Expr_number):
      return CATALPA_AS(Expr, number, e)->value;
    case CATALPA_TYPE(Expr_x):
      return at;
    case CATALPA_TYPE(Expr_sum):
      return evaluate(CATALPA_AS(Expr, sum, e)->left, at) + evaluate(CATALPA_AS(Expr, sum, e)->right, at);
    case CATALPA_TYPE(Expr_product):
      return evaluate(CATALPA_AS(Expr, product, e)->left, at) * evaluate(CATALPA_AS(Expr, product, e)->right, at);
    case CATALPA_TYPE(Expr_power): {
      double base = evaluate(CATALPA_AS(Expr, power, e)->base, at), result = 1;
      for (int i = CATALPA_AS(Expr, power, e)->exponent; i > 0; i--) result *= base;
      return result;
    }
    default:
      return 1;
  }
}

/* The values at 0, 1, 2 and so on, as a list. */
CATALPA_EXPORT(tabulate) const struct Sample *tabulate(Expr e, int count) {
  const struct Sample *list = NULL;
  for (int i = count - 1; i >= 0; i--) list = CATALPA_NEW(Sample, .next = list, .x = i, .y = evaluate(e, i));
  return list;
}

/* Only a pointer into the middle of the polynomial keeps it alive and in place while this allocates. */
__attribute__((noinline)) static Expr from_coefficients(const int *coefficient, int degree) {
  Expr term = product(number(*coefficient), power(x(), degree));
  return degree == COEFFICIENTS - 1 ? term : sum(from_coefficients(coefficient + 1, degree + 1), term);
}

/* Differentiates products of polynomials twice, and adds up their values at 2. */
CATALPA_EXPORT(run) int64_t run(int size) {
  int64_t total = 0;
  for (int i = 0; i < (size == 0 ? 200000 : size); i++) {
    Expr factors[2];
    for (int j = 0; j < 2; j++) {
      const struct Polynomial *p = CATALPA_NEW(Polynomial, .coefficients = {i % 7, j, 3, i % 5, 0, 1 + j});
      factors[j] = from_coefficients(p->coefficients, 0);
    }
    total += (int64_t)evaluate(derive(derive(product(factors[0], factors[1]))), 2);
  }
  return total;
}
