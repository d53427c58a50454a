// An optimizer turns `a->x[c - 'a']` into `(a - 384)[c]`, and then keeps only that pointer, which is outside the object.
// So each local that comes from adding and subtracting gets a companion: the base, the value that the sum started from.
// The base is read wherever the local is used, which keeps it live, and so spilled, for just as long.

import { type Form, type Node, extend, formsIn, get, isForm, localsOf, replace, set } from "./text.js";

/** An `or` adds where the bits are known not to meet. */
const SUMS = ["i32.add", "i32.or"];
const OFFSETS = [...SUMS, "i32.sub"];
/** What can produce a pointer to the start of an object. */
const ORIGIN = /^(i32\.load$|call|i32\.wrap_i64|tuple\.extract)/;
/** What can need a pointer. */
const USE = /\.(load|store)|^(call|return|memory\.)/;
const NO_BASE: Form = ["i32.const", "0"];
const PAGE_SHIFT = "16";

const localIn = (node: Node | undefined): string[] => (isForm(node, "local.get") ? [node[1] as string] : []);

/** The locals whose base a value may have. */
function sourcesOf(value: Form): string[] {
  if (isForm(value, ...SUMS, "select")) return value.slice(1, 3).flatMap(localIn);
  return localIn(value[0] === "i32.sub" ? value[1] : value);
}

/** `start`, and all that it leads to. */
function closure(start: Iterable<string>, edges: ReadonlyMap<string, readonly string[]>): Set<string> {
  const reached = new Set(start);
  for (const local of reached) edges.get(local)?.forEach((next) => reached.add(next));
  return reached;
}

/** Of two operands' bases, the first if it could be an address in the heap. */
function eitherBase(first: Form, second: Form, heapStart: number): Form {
  const start: Form = ["i32.const", String(heapStart)];
  const heapBytes: Form = ["i32.sub", ["i32.shl", ["memory.size"], ["i32.const", PAGE_SHIFT]], start];
  return ["select", first, second, ["i32.lt_u", ["i32.sub", first, start], heapBytes]];
}

/** For a function in flat IR, where every operand is a local or a constant. */
export function keepBases(func: Form, heapStart: number): void {
  const forms = formsIn(func);
  const parameters = localsOf(func, "param", "i32");
  const sets = forms.filter((form) => form[0] === "local.set") as [string, string, Form][];
  const [feeds, fedBy] = [new Map<string, string[]>(), new Map<string, string[]>()];
  const link = (edges: Map<string, string[]>, from: string, to: string): unknown =>
    edges.get(from)?.push(to) ?? edges.set(from, [to]);
  for (const [, local, value] of sets) {
    for (const source of sourcesOf(value)) {
      link(feeds, source, local);
      link(fedBy, local, source);
    }
  }

  const origins = sets.filter(([, , value]) => ORIGIN.test(value[0])).map(([, local]) => local);
  const based = closure([...parameters, ...origins], feeds);
  const sums = sets.filter(([, local, value]) => based.has(local) && isForm(value, ...OFFSETS));
  const offset = closure(
    sums.map(([, local]) => local),
    feeds,
  );
  const uses = forms
    .filter(([operator]) => USE.test(operator))
    .flatMap((form) => form.filter((operand) => localIn(operand).some((local) => offset.has(local)))) as Form[];
  const tracked = [...closure(uses.flatMap(localIn), fedBy)].filter((local) => based.has(local));
  const bases = new Map(tracked.map((local, i) => [local, `$catalpa.base.${i}`]));
  const baseOf = (node: Node): Form =>
    localIn(node)
      .flatMap((local) => bases.get(local) ?? [])
      .map(get)[0] ?? NO_BASE;

  for (const form of sets) {
    const [, local, value] = form;
    const base = bases.get(local);
    if (base === undefined) continue;
    if (ORIGIN.test(value[0])) {
      replace(form, ["block", [...form], set(base, get(local))]);
      continue;
    }
    const [first = NO_BASE, second] = sourcesOf(value)
      .map((source) => baseOf(get(source)))
      .filter((one) => one !== NO_BASE);
    const sum = second ? eitherBase(first, second, heapStart) : first;
    replace(form, [
      "block",
      set(base, value[0] === "select" ? ["select", baseOf(value[1]), baseOf(value[2]), [...(value[3] as Form)]] : sum),
      [...form],
    ]);
  }
  for (const use of uses) replace(use, ["block", ["result", "i32"], ["drop", baseOf(use)], [...use]]);
  extend(
    func,
    [...bases.values()],
    parameters.flatMap((name) => (bases.has(name) ? [set(bases.get(name) as string, get(name))] : [])),
  );
}
