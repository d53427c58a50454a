/* binary-trees of the Computer Language Benchmarks Game. It returns the sum of the checks that the game prints. */
#include "catalpa.h"

#define MIN_DEPTH 4
#define DEFAULT_DEPTH 18

/* The benchmarks also build this program without spilling, to show what that costs. Plain C needs no KEPT. */
#ifdef CATALPA_ROOTS_BY_HAND
#define KEPT volatile
#else
#define KEPT
#endif

CATALPA_OBJECT(Tree) {
  CATALPA_REFS;
  const struct Tree *left, *right;
  CATALPA_WORDS;
};

#define TYPES(RECORD, VARIANT) RECORD(Tree)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

/* As in the program's other forms, each recursion is split in two, so that a leaf costs no call. */
__attribute__((noinline)) static const struct Tree *branch(int depth);
__attribute__((noinline)) static int check_branch(const struct Tree *tree);

static const struct Tree *build(int depth) {
  return depth == 0 ? CATALPA_NEW(Tree, .left = NULL, .right = NULL) : branch(depth);
}

static const struct Tree *branch(int depth) {
  const struct Tree *KEPT left = build(depth - 1);
  const struct Tree *right = build(depth - 1);
  return CATALPA_NEW(Tree, .left = left, .right = right);
}

static int check(const struct Tree *tree) {
  return tree->left == NULL ? 1 : check_branch(tree);
}

static int check_branch(const struct Tree *tree) {
  return 1 + check(tree->left) + check(tree->right);
}

CATALPA_EXPORT(run) int64_t run(int size) {
  int max_depth = size == 0 ? DEFAULT_DEPTH : size < MIN_DEPTH + 2 ? MIN_DEPTH + 2 : size;
  int64_t sum = check(build(max_depth + 1));
  const struct Tree *KEPT long_lived = build(max_depth);
  for (int depth = MIN_DEPTH; depth <= max_depth; depth += 2) {
    for (int i = 1 << (max_depth - depth + MIN_DEPTH); i > 0; i--) sum += check(build(depth));
  }
  return sum + check(long_lived);
}
