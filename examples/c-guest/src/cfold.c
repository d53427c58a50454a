/* cfold of Koka's benchmarks: makes a sum that is `size` levels deep, regroups it to the right, folds its constants, and evaluates it. */
#include "expressions.h"

#define DEFAULT_SIZE 20

static Expr make(int depth, int n) {
  if (depth == 0) return n == 0 ? X : number(n);
  Expr first = make(depth - 1, n + 1);
  return operation(SUM, first, make(depth - 1, n > 0 ? n - 1 : 0));
}

static int is_operation(Expr e) { return kind(e) == SUM || kind(e) == PRODUCT; }

static Expr append(int op, Expr chain, Expr last) {
  if (kind(chain) != op) return operation(op, chain, last);
  Expr rest = append(op, right(chain), last);
  return operation(op, left(chain), rest);
}

static Expr regroup(Expr e) {
  if (!is_operation(e)) return e;
  Expr first = regroup(left(e));
  return append(kind(e), first, regroup(right(e)));
}

static Expr fold(Expr e) {
  if (!is_operation(e)) return e;
  int op = kind(e);
  Expr a = fold(left(e)), b = fold(right(e));
  if (kind(a) == NUMBER && kind(b) == NUMBER) return computed(op, a, b);
  if (kind(a) == NUMBER && kind(b) == op) {
    if (kind(right(b)) == NUMBER) return operation(op, computed(op, a, right(b)), left(b));
    if (kind(left(b)) == NUMBER) return operation(op, computed(op, a, left(b)), right(b));
  }
  return operation(op, a, b);
}

static int evaluate(Expr e) {
  if (!is_operation(e)) return kind(e) == NUMBER ? value(e) : 0;
  return kind(e) == SUM ? evaluate(left(e)) + evaluate(right(e)) : evaluate(left(e)) * evaluate(right(e));
}

CATALPA_EXPORT(run) int run(int size) {
  Expr e = make(size ? size : DEFAULT_SIZE, 1);
  int before = evaluate(e);
  return evaluate(fold(regroup(e))) == before ? before : -1;
}
