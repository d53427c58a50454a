const PIECE_UNITS = 64 * 1024;

/** What `JSON.stringify` gives, in pieces. That function recurses, so it cannot print all that `JSON.parse` can read. */
export function* stringifyDeep(
  root: unknown,
  replace: (value: unknown) => unknown = (same) => same,
): Generator<string> {
  const open: { keys: string[] | undefined; values: unknown[]; next: number }[] = [];
  let piece = "";
  for (let value = replace(root); ;) {
    if (typeof value === "object" && value !== null && !(value instanceof Date)) {
      const members = value as Record<string, unknown>;
      const keys = Array.isArray(value) ? undefined : Object.keys(value).filter((key) => members[key] !== undefined);
      open.push({ keys, values: keys?.map((key) => members[key]) ?? (value as unknown[]), next: 0 });
      piece += keys ? "{" : "[";
    } else {
      piece += JSON.stringify(value) ?? "null";
    }
    let top = open.at(-1);
    for (; top && top.next === top.values.length; top = open.at(-1)) piece += open.pop()?.keys ? "}" : "]";
    if (!top) return yield piece;
    if (piece.length >= PIECE_UNITS) {
      yield piece;
      piece = "";
    }
    piece += (top.next > 0 ? "," : "") + (top.keys ? `${JSON.stringify(top.keys[top.next])}:` : "");
    value = replace(top.values[top.next++]);
  }
}
