// The types and values of the files in `fixtures/saved-v1`, which every release must load. Add to them only with new files.

export function everyType(c) {
  const Tree = c.union(
    {
      leaf: c.record({ value: c.i32 }),
      fork: c.record({
        get children() {
          return c.list(Tree);
        },
      }),
    },
    { tag: "is" },
  );
  const url = c.custom(c.string, { encode: (link) => link.href, decode: (href) => new URL(href) });
  const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  const shared = many(40, (i) => `shared ${i}`);
  let deep = { is: "leaf", value: -1 };
  for (let i = 0; i < 100; i++) deep = { is: "fork", children: [deep, { is: "leaf", value: i }] };

  const samples = {
    bool: [c.list(c.bool), [true, false]],
    narrow: [c.tuple(c.i8, c.u8, c.i16, c.u16, c.f32), [-128, 255, -32768, 65535, 1.5]],
    words: [c.tuple(c.i32, c.i32, c.u32), [-(2 ** 31), 2 ** 31 - 1, 2 ** 32 - 1]],
    f64: [c.list(c.f64), [0, -0, 1, -1, 0.1, 2 ** 47, -(2 ** 47), 2 ** 47 + 1, 2 ** 53, 1e300, -Infinity, NaN]],
    bigints: [c.tuple(c.i64, c.u64), [-(2n ** 63n), 2n ** 64n - 1n]],
    date: [c.list(c.date), [new Date(0), new Date(-1), new Date(8.64e15), new Date(1.8e12)]],
    oneOf: [c.list(c.oneOf("new", "null", "1", 1, 1n, true, null, NaN)), ["new", "null", "1", 1, 1n, true, null, NaN]],
    text: [c.list(c.text), ["", "plain", "é\0ÿ", "日本😀\ud800", "long é ".repeat(300) + "Ω"]],
    string: [c.string, "a name"],
    bytes: [c.list(c.bytes), [new Uint8Array(0), Uint8Array.of(0, 128, 255), Uint8Array.from(many(600, (i) => i))]],
    absent: [c.tuple(c.optional(c.i32), c.nullable(c.text), c.optional(c.nullable(c.i32))), [undefined, null, null]],
    present: [c.tuple(c.optional(c.i32), c.nullable(c.text)), [0, ""]],
    record: [
      c.record({ "odd name ✓": c.i32, constructor: c.optional(c.i32), empty: c.record({}) }),
      { "odd name ✓": 1, empty: {} },
    ],
    union: [Tree, deep],
    either: [c.list(c.either(c.string, c.f64, c.list(c.string))), ["a", 1, ["b"]]],
    custom: [url, new URL("urn:isbn:1")],
    list: [c.list(c.u8), many(3000, (i) => i % 256)],
    shared: [c.list(c.list(c.string)), [shared, shared, shared]],
    map: [c.map(c.string, c.i32), new Map(many(300, (i) => [`key ${i}`, i]))],
    sortedMap: [c.sortedMap(c.i32, c.set(c.i32)), new Map(many(40, (i) => [i, new Set(many(i % 3, (j) => j))]))],
    dictionary: [
      c.dictionary(c.i32),
      Object.fromEntries([["__proto__", 0], ...many(40, (i) => [i % 4 ? `k${-i}` : i, i])]),
    ],
    json: [
      c.json,
      {
        a: [null, true, false, 1, -0, 1.5, "", "abc", "longer"],
        rows: many(40, (i) => ({ identifier: i, aRatherLongNameForAKey: {} })),
      },
    ],
  };
  const column = (i) => Object.fromEntries(Object.entries(samples).map(([name, sample]) => [name, sample[i]]));
  const Row = c.record({ id: c.i32, name: c.optional(c.string), tags: c.list(c.string) });
  const row = (id) => ({
    id,
    ...(id % 3 > 0 && { name: id % 50 === 1 ? "long ".repeat(300) : `née ${id}` }),
    tags: ["a", "Ω"].slice(id % 3),
  });
  return {
    samples,
    Everything: c.record(column(0)),
    everything: column(1),
    Row,
    rows: many(200, (id) => [`row ${id}`, row(id)]),
  };
}

/** The members of `fixtures/saved-v2/members.catalpa`. */
export function historyTypes(c) {
  const Version = c.record({
    text: c.text,
    numbers: c.list(c.i32),
    names: c.sortedMap(c.i32, c.string),
    document: c.json,
  });
  return { history: c.list(Version), now: [c.i32, c.json], before: [c.i32, c.json] };
}

/** What that file holds after so many edits. It has a checkpoint for each of three. */
export function historyAfter(edits) {
  const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  const version = (n) => ({
    text: "some text ".repeat(300) + "!".repeat(n),
    numbers: many(200 + n, (i) => i),
    names: new Map(many(100 + n, (i) => [i, `name ${i}`])),
    document: Object.fromEntries(many(100 + n, (i) => [`k${i}`, { i }])),
  });
  const rows = (n) => new Map(many(100 + n, (i) => [i, { id: i, tags: ["a", "b"] }]));
  return { history: many(edits + 1, version), now: rows(edits), before: rows(0) };
}
