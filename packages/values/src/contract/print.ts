// How values look in Node's `console.log`. Node finds the method by a registered symbol, so nothing is imported.

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
/** Also when the caller asks for no limit, since each level takes several frames of JavaScript's stack. */
const MAX_DEPTH = 40;
const DEFAULT_LIMITS = { maxArrayLength: 100, maxStringLength: 10_000 };

export type InspectOptions = Readonly<Record<string, unknown>>;
export type Inspect = (value: unknown, options: InspectOptions) => string;
export type Printer = [depth: number | null, options: InspectOptions, inspect: Inspect];

/** How many items or characters the caller wants to see. */
export function limitOf(options: InspectOptions | undefined, name: keyof typeof DEFAULT_LIMITS): number {
  const limit = options?.[name] === undefined ? DEFAULT_LIMITS[name] : (options[name] as number | null);
  return Math.max(0, limit ?? Infinity);
}

export function take<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  if (count > 0) for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}

/** Prints a plain value in the place of one of ours. */
export function printAs(plain: unknown, ...[depth, options, inspect]: Printer): string {
  return inspect(plain, { ...options, depth: Math.min(depth ?? MAX_DEPTH, MAX_DEPTH) });
}

/** Prints as much of a collection as is wanted, through a built-in one that claims to be as large. */
export function printCollection(
  name: string,
  size: number,
  items: Iterable<unknown>,
  kind: "array" | "map" | "set",
  ...printer: Printer
): string {
  const [depth, options] = printer;
  if (depth !== null && depth < 0) return `[${name}(${size})]`;
  const first = take(items, limitOf(options, "maxArrayLength"));
  const like =
    kind === "array"
      ? Object.assign(first, { length: size })
      : Object.defineProperty(kind === "map" ? new Map(first as [unknown, unknown][]) : new Set(first), "size", {
          value: size,
        });
  return `${name}(${size}) ${printAs(like, ...printer).replace(/^(Map|Set)\(\d+\) /, "")}`;
}
