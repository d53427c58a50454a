/* deriv of Koka's benchmarks: takes the derivative of x to the power of x `size` times over, and counts the leaves of the result. */
#include "expressions.h"

#define DEFAULT_SIZE 10

/* A simplified sum or product, with its constant first and its other terms grouped to the right. */
static Expr combine(int op, Expr a, Expr b) {
  Expr unit = number(op == PRODUCT);
  if (kind(a) == NUMBER && kind(b) == NUMBER) return computed(op, a, b);
  if (op == PRODUCT && (a == number(0) || b == number(0))) return number(0);
  if (a == unit) return b;
  if (b == unit) return a;
  if (kind(b) == NUMBER) return combine(op, b, a);
  if (kind(b) == op && kind(left(b)) == NUMBER) {
    if (kind(a) == NUMBER) return combine(op, computed(op, a, left(b)), right(b));
    return combine(op, left(b), combine(op, a, right(b)));
  }
  return kind(a) == op ? combine(op, left(a), combine(op, right(a), b)) : operation(op, a, b);
}

static Expr power(Expr base, Expr exponent) {
  if (exponent == number(0)) return number(1);
  return exponent == number(1) || base == number(0) ? base : CATALPA_NEW_VARIANT(Expr, power, .left = base, .right = exponent);
}

static Expr logarithm(Expr e) { return e == number(1) ? number(0) : CATALPA_NEW_VARIANT(Expr, log, .left = e); }

static Expr derive(Expr e) {
  if (kind(e) == NUMBER || kind(e) == VARIABLE) return number(kind(e) == VARIABLE);
  Expr f = left(e);
  if (kind(e) == LOG) return combine(PRODUCT, derive(f), power(f, number(-1)));
  Expr g = right(e);
  if (kind(e) == SUM) return combine(SUM, derive(f), derive(g));
  if (kind(e) == PRODUCT) return combine(SUM, combine(PRODUCT, f, derive(g)), combine(PRODUCT, g, derive(f)));
  Expr of_base = combine(PRODUCT, combine(PRODUCT, g, derive(f)), power(f, number(-1)));
  return combine(PRODUCT, power(f, g), combine(SUM, of_base, combine(PRODUCT, logarithm(f), derive(g))));
}

static int count(Expr e) {
  if (kind(e) == NUMBER || kind(e) == VARIABLE) return 1;
  return count(left(e)) + (kind(e) == LOG ? 0 : count(right(e)));
}

CATALPA_EXPORT(run) int run(int size) {
  Expr e = power(X, X);
  for (int left = size ? size : DEFAULT_SIZE; left > 0; left--) e = derive(e);
  return count(e);
}
