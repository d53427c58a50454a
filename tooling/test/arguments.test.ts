// Gives each public function each wrong kind of argument. It may take one that the language would coerce. Otherwise its message must
// name the function or the argument, and may not be the engine's.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, describe, expect, it, vi } from "vitest";
import { publicEntries } from "../workspace.js";

const entries = await Promise.all(
  publicEntries().map(async ({ specifier, types }) => [
    specifier,
    await import(resolve(types.replace(/\.d\.ts$/, ".js"))),
  ]),
);
const modules = Object.fromEntries(entries.map(([specifier, module]) => [specifier.replace("@catalpa/", ""), module]));
const { gc: c, "gc/node": files, json } = modules;
const folder = mkdtempSync(join(tmpdir(), "catalpa-arguments-"));
const path = join(folder, "data");
afterAll(() => rmSync(folder, { recursive: true }));

class Money {
  field = 1;
}
const WRONG = [
  undefined,
  null,
  true,
  -1,
  0.5,
  NaN,
  1n,
  "",
  Symbol("s"),
  {},
  [],
  [null],
  () => undefined,
  new Money(),
  new Date(0),
  Promise.resolve(),
  Object.create(null),
];
const FROM_THE_ENGINE =
  /is not a (function|constructor)|is not (async )?iterable|Cannot (read|set|destructure|use 'in'|convert|mix)|private (member|field)|Invalid (array|typed array|value used|count)|incompatible receiver|^Receiver|must be (an instance of|of type)/;

async function messageOf(call) {
  try {
    const result = await call();
    // What is lazy checks at its first step.
    if (typeof result?.next === "function") await result.next();
    await (result?.close ?? result?.cancel)?.call(result);
  } catch (error) {
    return error.message;
  }
}

/** The faults of a call such as `set(key, value)`, whose words are those that a message may use. */
async function faultsOf(signature, call, right) {
  const [name, ...parameters] = signature.match(/[\w|]+/g);
  const faults = [await messageOf(() => call(...right()))].filter(Boolean);
  for (const [i, parameter] of parameters.entries()) {
    for (const wrong of WRONG) {
      const message = await messageOf(() => call(...right().with(i, wrong)));
      if (message && (FROM_THE_ENGINE.test(message) || !new RegExp(`${name}|${parameter}`, "i").test(message)))
        faults.push(`${signature}, ${parameter}: ${message}`);
    }
  }
  return faults.slice(0, 2);
}

const Row = c.record({ a: c.i32 });
const heap = c.createHeap({ backing: "shared", maxHeapBytes: 2 ** 26 });
const store = () => heap.sortedStore(c.i32, Row, [[1, { a: 1 }]]);
const cell = () => heap.cell(c.list(c.i32), [1]);
const same = (value) => value;
const view = (T, input) => () => scope.make(T, input);
let scope;
const list = view(c.list(c.i32), [1, 2]);
const keyed = { "get(key)": ["a"], "has(key)": ["a"], "set(key, value)": ["a", 1], "delete(key)": ["a"] };
const bounds = { "range(options)": [{}], "count(options)": [{}] };
const rope = (piece) => ({
  "at(index)": [0],
  "slice(start, end)": [0, 1],
  "concat(other)": [piece],
  "splice(start, deleted, inserted)": [0, 1, piece],
  "compare(other)": [piece],
});
const ofTypes = (...names) => Object.fromEntries(names.map((name) => [`${name}(type)`, [c.i32]]));

/** By name: what has the functions, and right arguments for each that takes any. A function in their place makes them anew. */
const SUBJECTS = {
  "@catalpa/gc": [
    () => c,
    {
      ...ofTypes("list", "set", "dictionary", "optional", "nullable", "tuple", "either"),
      ...Object.fromEntries(["map", "sortedMap"].map((name) => [`${name}(type, type)`, [c.i32, c.i32]])),
      "record(field, options)": [{}, {}],
      "union(variant, options)": [{ Row }, {}],
      "oneOf(literal)": ["a"],
      "custom(type, options|encode)": [c.i32, { encode: same, decode: same }],
      "createHeap(options)": [{ maxHeapBytes: 2 ** 20 }],
      "valuesOn(heap)": [heap],
      "toPlain(value)": () => [list()],
      "hash(value)": () => [list()],
      "equals(value|other, other)": () => [list(), [1]],
      "compare(value|other, other)": () => [list(), [1]],
      "getIn(value, path|value)": () => [list(), [0]],
      "deleteIn(value, path|value)": () => [list(), [0]],
      "setIn(value, path|value, value)": () => [list(), [0], 1],
      "updateIn(value, path|value, change|value)": () => [list(), [0], same],
      "saveToStream(save, options)": () => [cell(), {}],
      "loadFromStream(stream|file, heap, type, options)": () => [c.saveToStream(heap.cell(c.i32, 1)), heap, c.i32, {}],
      "openShared(token, type)": () => [heap.share(list()).token, c.list(c.i32)],
    },
    ["allocate", "verifyLayers"],
  ],
  "@catalpa/gc/node": [
    () => files,
    {
      "save(path, save, options)": () => [path, cell(), {}],
      "openCheckpoints(path, save, options)": () => [path, heap.cell(c.i32, 1), {}],
      "load(path, heap, type, options)": [path, heap, c.i32, {}],
      "inspectFile(path)": [path],
    },
  ],
  "@catalpa/json": [
    () => json,
    {
      "parseJson(heap, JSON|text)": [heap, "1"],
      "readJson(heap, JSON|text)": [heap, ["1"]],
      "writeJson(heap, cell)": () => [heap, heap.cell(c.json, 1)],
    },
  ],
  "a heap": [
    () => heap,
    {
      ...Object.fromEntries(
        ["store", "sortedStore"].map((name) => [`${name}(type, type, entries)`, [c.i32, c.i32, []]]),
      ),
      ...Object.fromEntries(
        ["batch", "scope", "onPause", "onCollection"].map((name) => [`${name}(listener)`, [() => 1]]),
      ),
      ...Object.fromEntries(["collectSome", "releaseSome"].map((name) => [`${name}(budget)`, [1000]])),
      "cell(type, value)": [c.i32, 1],
      "hold(value)": () => [list()],
      "snapshot(stores)": [[]],
      "share(store, options)": () => [store(), {}],
      "defineType(layout|name)": [{ name: "Plain", refs: 0, words: 1 }],
      "typeOf(address)": [0],
    },
    ["refill"],
  ],
  "a store": [
    store,
    {
      ...Object.fromEntries(["get", "has", "delete", "floor", "ceiling"].map((name) => [`${name}(key)`, [1]])),
      ...bounds,
      "set(key, value)": [1, { a: 1 }],
      "forEach(visit)": [same],
      "batch(writes)": [same],
      "select(field)": ["a"],
      "pluck(field)": ["a"],
      "diff(newer)": () => [store()],
      "restore(snapshot)": () => [store()],
      "fill(entries, options)": [[], {}],
      "index(type, toKey)": [c.i32, () => 1],
      "buildIndex(type, toKey, options)": [c.i32, () => 1, {}],
    },
  ],
  "an index": [() => (indexed = store()).index(c.i32, () => 1), { ...bounds, "at(snapshot)": () => [indexed] }],
  "a cell": [
    cell,
    { "set(value)": [[]], "update(value)": [same], "restore(snapshot)": () => [cell()], "diff(newer)": () => [cell()] },
  ],
  "a scope": [() => scope, { "make(type, value)": [c.i32, 1] }],
  "a list": [
    list,
    {
      ...Object.fromEntries(["get", "at", "remove"].map((name) => [`${name}(index)`, [0]])),
      ...Object.fromEntries(["set", "insert"].map((name) => [`${name}(index, element)`, [0, 1]])),
      ...Object.fromEntries(["filter", "reduce", "forEach", "sort"].map((name) => [`${name}(function)`, [same]])),
      "push(element)": [1],
      "slice(start, end)": [0, 1],
      "concat(other)": [[1]],
      "map(result, type)": [same, c.i32],
    },
  ],
  "a map": [
    view(c.sortedMap(c.string, c.i32), []),
    {
      ...keyed,
      ...bounds,
      "forEach(visit)": [same],
      "diff(map)": () => [scope.make(c.sortedMap(c.string, c.i32), [])],
    },
  ],
  "a set": [view(c.set(c.i32), []), { "add(key)": [1], "has(key)": [1], "delete(key)": [1], "forEach(visit)": [same] }],
  "a dictionary": [view(c.dictionary(c.i32), {}), keyed],
  "a JSON object": [view(c.json, {}), keyed, ["entryAt", "withNewEntries"]],
  "a text": [view(c.text, "ab"), { ...rope("a"), "charCodeAt(index)": [0], "indexOf(wanted, start)": ["a", 0] }],
  bytes: [
    view(c.bytes, Uint8Array.of(1)),
    { ...rope(Uint8Array.of(1)), "indexOf(wanted, start)": [Uint8Array.of(1), 0] },
  ],
  "a record": [view(Row, { a: 1 }), { "with(changes)": [{}] }],
};
let indexed;

/** Those that take an argument. */
function functionsOf(subject) {
  const names = [];
  for (let owner = subject; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner))
    for (const name of Object.getOwnPropertyNames(owner))
      if (
        /^[a-z]/.test(name) &&
        name !== "constructor" &&
        typeof subject[name] === "function" &&
        subject[name].length > 0
      )
        names.push(name);
  return names;
}

/** Each call has a scope of its own, since an `await` ends one. */
function inScope(action) {
  using own = heap.scope();
  scope = own;
  return action();
}

describe.each(Object.entries(SUBJECTS))("%s", (_, [make, calls, unchecked = []]) => {
  it("has no function that is not tried here", () => {
    const tried = [...Object.keys(calls).map((signature) => signature.split("(")[0]), ...unchecked];
    expect(inScope(() => functionsOf(make())).filter((name) => !tried.includes(name))).toEqual([]);
  });

  it("names each wrong argument", async () => {
    const faults = [];
    for (const [signature, right] of Object.entries(calls)) {
      const KEPT = Symbol("kept");
      const call = (...given) =>
        inScope(() => {
          const subject = make();
          const all = (typeof right === "function" ? right() : right).map((one, i) =>
            given[i] === KEPT ? one : given[i],
          );
          const result = subject[signature.split("(")[0]](...all);
          if (typeof result === "function") result();
          return typeof result?.next === "function"
            ? void result.next()
            : result instanceof Promise
              ? result
              : undefined;
        });
      faults.push(...(await faultsOf(signature, call, () => Array(4).fill(KEPT))));
    }
    expect(faults).toEqual([]);
    heap.verify();
  });
});

it.each(Object.entries(modules))(
  "no function or class of %s answers a wrong first argument with the engine's message",
  async (_, module) => {
    using quiet = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    const faults = [];
    for (const [name, exported] of Object.entries(module)) {
      if (
        typeof exported !== "function" ||
        exported.length === 0 ||
        exported.prototype instanceof Error ||
        UNCHECKED.includes(name)
      )
        continue;
      for (const wrong of WRONG) {
        const message = await messageOf(() => (/^[A-Z]/.test(name) ? new exported(wrong) : exported(wrong)));
        if (FROM_THE_ENGINE.test(message) && faults.push(`${name}: ${message}`)) break;
      }
    }
    quiet.mockRestore();
    expect(faults).toEqual([]);
  },
);

/** These are on a fast path, or are themselves what checks an argument. `exitWith` would end the process. */
const UNCHECKED = [
  "allocate",
  "tryAllocate",
  "sizeClassFor",
  "storeRow",
  "exitWith",
  ...Object.keys(modules["pages/checks"]),
];
