/* The expressions of cfold and deriv. A number is a small integer in the place of a reference, and the variable is a constant. */
#include "catalpa.h"

typedef const struct Expr *Expr;
#define OPERATION(name) CATALPA_OBJECT(Expr_##name) { CATALPA_REFS; Expr left, right; CATALPA_WORDS; }
OPERATION(sum);
OPERATION(product);
OPERATION(power);
CATALPA_OBJECT(Expr_log) { CATALPA_REFS; Expr left; CATALPA_WORDS; };
CATALPA_OBJECT(Expr_x) { CATALPA_REFS; CATALPA_WORDS; };

#define TYPES(RECORD, VARIANT) VARIANT(Expr, sum) VARIANT(Expr, product) VARIANT(Expr, power) VARIANT(Expr, log) VARIANT(Expr, x)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

enum { NUMBER, SUM = CATALPA_TYPE(Expr_sum), PRODUCT, POWER, LOG, VARIABLE };

static const struct Expr_x variable = {CATALPA_CONSTANT(Expr_x)};
#define X ((Expr)&variable)

static inline int kind(Expr e) { return catalpa_is_integer(e) ? NUMBER : catalpa_type_of(e); }
static inline Expr number(int value) { return catalpa_integer(value); }
static inline int value(Expr e) { return catalpa_integer_value(e); }
static inline Expr left(Expr e) { return CATALPA_AS(Expr, sum, e)->left; }
static inline Expr right(Expr e) { return CATALPA_AS(Expr, sum, e)->right; }

/* A sum or a product. */
static inline __attribute__((always_inline)) Expr operation(int op, Expr a, Expr b) {
  return op == SUM ? CATALPA_NEW_VARIANT(Expr, sum, .left = a, .right = b) : CATALPA_NEW_VARIANT(Expr, product, .left = a, .right = b);
}

static inline Expr computed(int op, Expr a, Expr b) { return number(op == SUM ? value(a) + value(b) : value(a) * value(b)); }
