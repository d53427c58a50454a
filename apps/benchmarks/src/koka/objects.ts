// Koka's five problems on V8's objects, step for step as the guests in `examples/c-guest` have them.

class Node {
  constructor(
    readonly isRed: boolean,
    readonly left: Tree,
    readonly key: number,
    readonly value: boolean,
    readonly right: Tree,
  ) {}
}
type Tree = Node | null;

class Link<T> {
  constructor(
    readonly head: T,
    readonly rest: Link<T> | null,
  ) {}
}

const node = (isRed: boolean, left: Tree, entry: Node, right: Tree): Node =>
  new Node(isRed, left, entry.key, entry.value, right);
const isRed = (tree: Tree): tree is Node & { isRed: true } => tree !== null && tree.isRed;

function balanceLeft(l: Node, t: Node, r: Tree): Node {
  if (isRed(l.left)) return node(true, node(false, l.left.left, l.left, l.left.right), l, node(false, l.right, t, r));
  if (isRed(l.right))
    return node(true, node(false, l.left, l, l.right.left), l.right, node(false, l.right.right, t, r));
  return node(false, node(true, l.left, l, l.right), t, r);
}

function balanceRight(l: Tree, t: Node, r: Node): Node {
  if (isRed(r.left)) return node(true, node(false, l, t, r.left.left), r.left, node(false, r.left.right, r, r.right));
  if (isRed(r.right))
    return node(true, node(false, l, t, r.left), r, node(false, r.right.left, r.right, r.right.right));
  return node(false, l, t, node(true, r.left, r, r.right));
}

function insert(t: Tree, key: number, value: boolean): Node {
  if (t === null) return new Node(true, null, key, value, null);
  if (key === t.key) return new Node(t.isRed, t.left, key, value, t.right);
  if (key < t.key) {
    const left = insert(t.left, key, value);
    return !t.isRed && isRed(t.left) ? balanceLeft(left, t, t.right) : node(t.isRed, left, t, t.right);
  }
  const right = insert(t.right, key, value);
  return !t.isRed && isRed(t.right) ? balanceRight(t.left, t, right) : node(t.isRed, t.left, t, right);
}

const countTrue = (t: Tree): number => (t === null ? 0 : countTrue(t.left) + Number(t.value) + countTrue(t.right));

function lengthOf(list: Link<unknown> | null): number {
  let length = 0;
  for (; list !== null; list = list.rest) length++;
  return length;
}

function rbtree(size: number, keepsVersions: boolean): number {
  let [tree, versions, kept] = [null as Tree, null as Link<Tree> | null, 0];
  for (let key = size - 1; key >= 0; key--) {
    const grown = insert(tree, key, key % 10 === 0);
    tree = node(false, grown.left, grown, grown.right);
    if (!keepsVersions || key % 5 !== 0) continue;
    versions = new Link(tree, versions);
    kept++;
  }
  return countTrue(tree) + kept - lengthOf(versions);
}

class Queens {
  constructor(
    readonly column: number,
    readonly rest: Queens | null,
  ) {}
}
type Boards = Link<Queens | null> | null;

function isSafe(column: number, queens: Queens | null): boolean {
  for (let distance = 1; queens !== null; queens = queens.rest, distance++) {
    if (column === queens.column || column === queens.column + distance || column === queens.column - distance)
      return false;
  }
  return true;
}

function extend(width: number, boards: Boards): Boards {
  let longer: Boards = null;
  for (; boards !== null; boards = boards.rest) {
    for (let column = width; column > 0; column--) {
      if (isSafe(column, boards.head)) longer = new Link(new Queens(column, boards.head), longer);
    }
  }
  return longer;
}

function nqueens(width: number): number {
  let boards: Boards = new Link(null, null);
  for (let row = 0; row < width; row++) boards = extend(width, boards);
  return lengthOf(boards);
}

enum Kind {
  Number,
  Sum,
  Product,
  Power,
  Log,
  Variable,
}

class Operation {
  constructor(
    readonly kind: Kind,
    readonly left: Expr,
    readonly right: Expr,
  ) {}
}
/** V8 has small integers too. */
type Expr = Operation | number;

const X = new Operation(Kind.Variable, 0, 0);
const isOf = (e: Expr, kind: Kind): e is Operation & { kind: Kind } => typeof e !== "number" && e.kind === kind;
const computed = (op: Kind, a: number, b: number): number => (op === Kind.Sum ? a + b : Math.imul(a, b));

function make(depth: number, n: number): Expr {
  return depth === 0
    ? n === 0
      ? X
      : n
    : new Operation(Kind.Sum, make(depth - 1, n + 1), make(depth - 1, Math.max(0, n - 1)));
}

function append(op: Kind, chain: Expr, last: Expr): Expr {
  return isOf(chain, op)
    ? new Operation(op, chain.left, append(op, chain.right, last))
    : new Operation(op, chain, last);
}

function regroup(e: Expr): Expr {
  return typeof e === "number" || e === X ? e : append(e.kind, regroup(e.left), regroup(e.right));
}

function fold(e: Expr): Expr {
  if (typeof e === "number" || e === X) return e;
  const op = e.kind;
  const a = fold(e.left);
  const b = fold(e.right);
  if (typeof a === "number" && typeof b === "number") return computed(op, a, b);
  if (typeof a === "number" && isOf(b, op)) {
    if (typeof b.right === "number") return new Operation(op, computed(op, a, b.right), b.left);
    if (typeof b.left === "number") return new Operation(op, computed(op, a, b.left), b.right);
  }
  return new Operation(op, a, b);
}

function evaluate(e: Expr): number {
  return typeof e === "number" ? e : e === X ? 0 : computed(e.kind, evaluate(e.left), evaluate(e.right));
}

function cfold(depth: number): number {
  const e = make(depth, 1);
  const before = evaluate(e);
  return evaluate(fold(regroup(e))) === before ? before : -1;
}

function combine(op: Kind, a: Expr, b: Expr): Expr {
  const unit = op === Kind.Product ? 1 : 0;
  if (typeof a === "number" && typeof b === "number") return computed(op, a, b);
  if (op === Kind.Product && (a === 0 || b === 0)) return 0;
  if (a === unit) return b;
  if (b === unit) return a;
  if (typeof b === "number") return combine(op, b, a);
  if (b.kind === op && typeof b.left === "number") {
    return typeof a === "number"
      ? combine(op, computed(op, a, b.left), b.right)
      : combine(op, b.left, combine(op, a, b.right));
  }
  return isOf(a, op) ? combine(op, a.left, combine(op, a.right, b)) : new Operation(op, a, b);
}

function power(base: Expr, exponent: Expr): Expr {
  return exponent === 0 ? 1 : exponent === 1 || base === 0 ? base : new Operation(Kind.Power, base, exponent);
}

function derive(e: Expr): Expr {
  if (typeof e === "number" || e === X) return e === X ? 1 : 0;
  const { kind, left: f, right: g } = e;
  if (kind === Kind.Log) return combine(Kind.Product, derive(f), power(f, -1));
  if (kind === Kind.Sum) return combine(Kind.Sum, derive(f), derive(g));
  if (kind === Kind.Product) return combine(Kind.Sum, combine(kind, f, derive(g)), combine(kind, g, derive(f)));
  const ofBase = combine(Kind.Product, combine(Kind.Product, g, derive(f)), power(f, -1));
  const ofExponent = combine(Kind.Product, f === 1 ? 0 : new Operation(Kind.Log, f, 0), derive(g));
  return combine(Kind.Product, power(f, g), combine(Kind.Sum, ofBase, ofExponent));
}

function countLeaves(e: Expr): number {
  return typeof e === "number" || e === X ? 1 : countLeaves(e.left) + (e.kind === Kind.Log ? 0 : countLeaves(e.right));
}

function deriv(times: number): number {
  let e = power(X, X);
  for (; times > 0; times--) e = derive(e);
  return countLeaves(e);
}

export const PROBLEMS: Readonly<Record<string, (size: number) => number>> = {
  rbtree: (size) => rbtree(size, false),
  "rbtree-ck": (size) => rbtree(size, true),
  nqueens,
  cfold,
  deriv,
};
