// How values look in Node's `console.log`. Node finds the method by a registered symbol, so nothing is imported.

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
export const PRINTED_ITEMS: number = 100;
/** Also when the caller asks for no limit, since each level takes several frames of JavaScript's stack. */
const MAX_DEPTH = 40;

export type InspectOptions = Readonly<Record<string, unknown>>;
export type Inspect = (value: unknown, options: InspectOptions) => string;

export function take<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) === count) break;
  return taken;
}

/** Prints a plain value in the place of one of ours. */
export function printAs(plain: unknown, depth: number | null, options: InspectOptions, inspect: Inspect): string {
  return inspect(plain, { ...options, depth: Math.min(depth ?? MAX_DEPTH, MAX_DEPTH), maxArrayLength: PRINTED_ITEMS });
}

/** @param first The collection's first items, one more than are printed. */
export function printCollection(
  name: string,
  size: number,
  first: object,
  depth: number | null,
  options: InspectOptions,
  inspect: Inspect,
): string {
  if (depth !== null && depth < 0) return `[${name}(${size})]`;
  const items = printAs(first, depth, options, inspect).replace(/^(Map|Set)\(\d+\) /, "");
  const more = size - PRINTED_ITEMS;
  return `${name}(${size}) ${more > 1 ? items.replace(/\.\.\. 1 more item(?=\s*[\]}]$)/, `... ${more} more items`) : items}`;
}
