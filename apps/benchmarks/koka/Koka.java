// Koka's five problems on the JVM, step for step as the guests in `examples/c-guest` have them. `Koka <problem> <size>`

public final class Koka {
  record Node(boolean isRed, Node left, int key, boolean value, Node right) {}
  record Link<T>(T head, Link<T> rest) {}
  record Queens(int column, Queens rest) {}

  static Node node(boolean isRed, Node left, Node entry, Node right) { return new Node(isRed, left, entry.key, entry.value, right); }
  static boolean isRed(Node t) { return t != null && t.isRed; }

  static Node balanceLeft(Node l, Node t, Node r) {
    if (isRed(l.left)) return node(true, node(false, l.left.left, l.left, l.left.right), l, node(false, l.right, t, r));
    if (isRed(l.right)) return node(true, node(false, l.left, l, l.right.left), l.right, node(false, l.right.right, t, r));
    return node(false, node(true, l.left, l, l.right), t, r);
  }

  static Node balanceRight(Node l, Node t, Node r) {
    if (isRed(r.left)) return node(true, node(false, l, t, r.left.left), r.left, node(false, r.left.right, r, r.right));
    if (isRed(r.right)) return node(true, node(false, l, t, r.left), r, node(false, r.right.left, r.right, r.right.right));
    return node(false, l, t, node(true, r.left, r, r.right));
  }

  static Node insert(Node t, int key, boolean value) {
    if (t == null) return new Node(true, null, key, value, null);
    if (key == t.key) return new Node(t.isRed, t.left, key, value, t.right);
    if (key < t.key) {
      Node left = insert(t.left, key, value);
      return !t.isRed && isRed(t.left) ? balanceLeft(left, t, t.right) : node(t.isRed, left, t, t.right);
    }
    Node right = insert(t.right, key, value);
    return !t.isRed && isRed(t.right) ? balanceRight(t.left, t, right) : node(t.isRed, t.left, t, right);
  }

  static int countTrue(Node t) { return t == null ? 0 : countTrue(t.left) + (t.value ? 1 : 0) + countTrue(t.right); }

  static int lengthOf(Link<?> list) {
    int length = 0;
    for (; list != null; list = list.rest) length++;
    return length;
  }

  static int rbtree(int size, boolean keepsVersions) {
    Node tree = null;
    Link<Node> versions = null;
    int kept = 0;
    for (int key = size - 1; key >= 0; key--) {
      tree = insert(tree, key, key % 10 == 0);
      tree = node(false, tree.left, tree, tree.right);
      if (!keepsVersions || key % 5 != 0) continue;
      versions = new Link<>(tree, versions);
      kept++;
    }
    return countTrue(tree) + kept - lengthOf(versions);
  }

  static boolean isSafe(int column, Queens queens) {
    for (int distance = 1; queens != null; queens = queens.rest, distance++) {
      if (column == queens.column || column == queens.column + distance || column == queens.column - distance) return false;
    }
    return true;
  }

  static Link<Queens> extend(int width, Link<Queens> boards) {
    Link<Queens> longer = null;
    for (; boards != null; boards = boards.rest) {
      for (int column = width; column > 0; column--) {
        if (isSafe(column, boards.head)) longer = new Link<>(new Queens(column, boards.head), longer);
      }
    }
    return longer;
  }

  static int nqueens(int width) {
    Link<Queens> boards = new Link<>(null, null);
    for (int row = 0; row < width; row++) boards = extend(width, boards);
    return lengthOf(boards);
  }

  static final int NUMBER = 0, SUM = 1, PRODUCT = 2, POWER = 3, LOG = 4, VARIABLE = 5;

  /** An expression is one of these or an Integer, of which the small ones are shared. */
  record Operation(int kind, Object left, Object right) {}

  static final Object X = new Operation(VARIABLE, null, null);

  static int kind(Object e) { return e instanceof Operation o ? o.kind : NUMBER; }
  static Object left(Object e) { return ((Operation) e).left; }
  static Object right(Object e) { return ((Operation) e).right; }
  static boolean is(Object e, int value) { return e instanceof Integer n && n == value; }
  static Object computed(int op, Object a, Object b) { return op == SUM ? (int) a + (int) b : (int) a * (int) b; }

  static Object make(int depth, int n) {
    return depth == 0 ? (n == 0 ? X : n) : new Operation(SUM, make(depth - 1, n + 1), make(depth - 1, Math.max(0, n - 1)));
  }

  static Object append(int op, Object chain, Object last) {
    return kind(chain) == op ? new Operation(op, left(chain), append(op, right(chain), last)) : new Operation(op, chain, last);
  }

  static Object regroup(Object e) { return kind(e) == NUMBER || e == X ? e : append(kind(e), regroup(left(e)), regroup(right(e))); }

  static Object fold(Object e) {
    int op = kind(e);
    if (op == NUMBER || e == X) return e;
    Object a = fold(left(e)), b = fold(right(e));
    if (kind(a) == NUMBER && kind(b) == NUMBER) return computed(op, a, b);
    if (kind(a) == NUMBER && kind(b) == op) {
      if (kind(right(b)) == NUMBER) return new Operation(op, computed(op, a, right(b)), left(b));
      if (kind(left(b)) == NUMBER) return new Operation(op, computed(op, a, left(b)), right(b));
    }
    return new Operation(op, a, b);
  }

  static int evaluate(Object e) {
    if (kind(e) == NUMBER || e == X) return e == X ? 0 : (int) e;
    return kind(e) == SUM ? evaluate(left(e)) + evaluate(right(e)) : evaluate(left(e)) * evaluate(right(e));
  }

  static int cfold(int depth) {
    Object e = make(depth, 1);
    int before = evaluate(e);
    return evaluate(fold(regroup(e))) == before ? before : -1;
  }

  static Object combine(int op, Object a, Object b) {
    int unit = op == PRODUCT ? 1 : 0;
    if (kind(a) == NUMBER && kind(b) == NUMBER) return computed(op, a, b);
    if (op == PRODUCT && (is(a, 0) || is(b, 0))) return 0;
    if (is(a, unit)) return b;
    if (is(b, unit)) return a;
    if (kind(b) == NUMBER) return combine(op, b, a);
    if (kind(b) == op && kind(left(b)) == NUMBER) {
      return kind(a) == NUMBER ? combine(op, computed(op, a, left(b)), right(b)) : combine(op, left(b), combine(op, a, right(b)));
    }
    return kind(a) == op ? combine(op, left(a), combine(op, right(a), b)) : new Operation(op, a, b);
  }

  static Object power(Object base, Object exponent) {
    if (is(exponent, 0)) return 1;
    return is(exponent, 1) || is(base, 0) ? base : new Operation(POWER, base, exponent);
  }

  static Object derive(Object e) {
    if (kind(e) == NUMBER || e == X) return e == X ? 1 : 0;
    Object f = left(e), g = right(e);
    if (kind(e) == LOG) return combine(PRODUCT, derive(f), power(f, -1));
    if (kind(e) == SUM) return combine(SUM, derive(f), derive(g));
    if (kind(e) == PRODUCT) return combine(SUM, combine(PRODUCT, f, derive(g)), combine(PRODUCT, g, derive(f)));
    Object ofBase = combine(PRODUCT, combine(PRODUCT, g, derive(f)), power(f, -1));
    Object ofExponent = combine(PRODUCT, is(f, 1) ? (Object) 0 : new Operation(LOG, f, null), derive(g));
    return combine(PRODUCT, power(f, g), combine(SUM, ofBase, ofExponent));
  }

  static int countLeaves(Object e) {
    return kind(e) == NUMBER || e == X ? 1 : countLeaves(left(e)) + (kind(e) == LOG ? 0 : countLeaves(right(e)));
  }

  static int deriv(int times) {
    Object e = power(X, X);
    for (; times > 0; times--) e = derive(e);
    return countLeaves(e);
  }

  public static void main(String[] words) {
    int size = Integer.parseInt(words[1]);
    long start = System.nanoTime();
    int checksum = switch (words[0]) {
      case "nqueens" -> nqueens(size);
      case "cfold" -> cfold(size);
      case "deriv" -> deriv(size);
      default -> rbtree(size, words[0].equals("rbtree-ck"));
    };
    System.out.println("{\"checksum\":\"" + checksum + "\",\"wallMs\":" + (System.nanoTime() - start) / 1e6 + "}");
  }
}
