/*
 * rbtree of Koka's benchmarks: inserts the keys below `size` into a persistent red-black tree, from the highest, and counts those
 * whose value is true. With KEEPS_VERSIONS it is rbtree-ck, which also keeps every fifth tree.
 */
#include "catalpa.h"

#define DEFAULT_SIZE 4200000

CATALPA_OBJECT(Node) { CATALPA_REFS; const struct Node *left, *right; CATALPA_WORDS; int key; uint16_t is_red, value; };
CATALPA_OBJECT(Version) { CATALPA_REFS; const struct Node *tree; const struct Version *older; CATALPA_WORDS; };
typedef const struct Node *Tree;

#define TYPES(RECORD, VARIANT) RECORD(Node) RECORD(Version)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

enum { BLACK, RED };

/* A node with the key and the value of another. */
static inline __attribute__((always_inline)) Tree node(int colour, Tree left, Tree entry, Tree right) {
  return CATALPA_NEW(Node, .left = left, .right = right, .key = entry->key, .is_red = colour, .value = entry->value);
}

static int is_red(Tree tree) { return tree && tree->is_red; }

static Tree balance_left(Tree l, Tree t, Tree r) {
  if (is_red(l->left)) return node(RED, node(BLACK, l->left->left, l->left, l->left->right), l, node(BLACK, l->right, t, r));
  if (is_red(l->right)) return node(RED, node(BLACK, l->left, l, l->right->left), l->right, node(BLACK, l->right->right, t, r));
  return node(BLACK, node(RED, l->left, l, l->right), t, r);
}

static Tree balance_right(Tree l, Tree t, Tree r) {
  if (is_red(r->left)) return node(RED, node(BLACK, l, t, r->left->left), r->left, node(BLACK, r->left->right, r, r->right));
  if (is_red(r->right)) return node(RED, node(BLACK, l, t, r->left), r, node(BLACK, r->right->left, r->right, r->right->right));
  return node(BLACK, l, t, node(RED, r->left, r, r->right));
}

static Tree insert(Tree t, int key, int value) {
  if (!t) return CATALPA_NEW(Node, .key = key, .is_red = RED, .value = value);
  if (key == t->key) return CATALPA_NEW(Node, .left = t->left, .right = t->right, .key = key, .is_red = t->is_red, .value = value);
  if (key < t->key) {
    Tree left = insert(t->left, key, value);
    return !t->is_red && is_red(t->left) ? balance_left(left, t, t->right) : node(t->is_red, left, t, t->right);
  }
  Tree right = insert(t->right, key, value);
  return !t->is_red && is_red(t->right) ? balance_right(t->left, t, right) : node(t->is_red, t->left, t, right);
}

static int count(Tree t) { return t ? count(t->left) + t->value + count(t->right) : 0; }

CATALPA_EXPORT(run) int run(int size) {
  Tree tree = NULL;
  const struct Version *versions = NULL;
  int kept = 0;
  for (int key = (size ? size : DEFAULT_SIZE) - 1; key >= 0; key--) {
    tree = insert(tree, key, key % 10 == 0);
    tree = node(BLACK, tree->left, tree, tree->right);
#ifdef KEEPS_VERSIONS
    if (key % 5 == 0) versions = CATALPA_NEW(Version, .tree = tree, .older = versions), kept++;
#endif
  }
  for (; versions; versions = versions->older) kept--;
  return count(tree) + kept;
}
