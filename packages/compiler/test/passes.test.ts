// What each pass decides, where a program's output cannot show it.

import { basename } from "node:path";
import { describe, expect, it } from "vitest";
import { readLibrary, readProgram } from "../src/1-read/index.js";
import { lower } from "../src/2-lower/index.js";
import { HOLDS, IS_PART, SAME, compose, flip, pair } from "../src/4-ownership/depths.js";
import { optimize } from "../src/5-optimize/index.js";
import { Layouts } from "../src/6-emit/layouts.js";
import { forEachStep, reachableFrom } from "../src/forms/steps.js";
import { partsOf } from "../src/forms/tree.js";
import { Bit } from "../src/forms/types.js";
import { analyze } from "../src/passes.js";
import { Refusals } from "../src/refusals.js";
import { written } from "./running.js";

const moduleOf = (source) => analyze(written(source), false).module;
const copiesOf = ({ entries }, name) => reachableFrom([...entries.values()]).filter(({ fn }) => fn.name === name);
const kindsOf = ({ steps }) => {
  const kinds = new Set();
  forEachStep(steps, ({ op }) => kinds.add(op));
  return kinds;
};

describe("1: reading", () => {
  it("finds each module once, by any of its names, and notes what it cannot find", () => {
    const modules = readProgram(
      written({
        "main.ts": 'import "./a.js"; import "./a"; import "./b";',
        "a/index.ts": "",
        "a.ts": 'import "./main.ts";',
      }),
    );
    expect(modules.map(({ path }) => basename(path))).toEqual(["main.ts", "a.ts"]);
    expect(modules[0].imports.get("./b")).toMatch(/not found/);
  });
});

describe("2: lowering", () => {
  it("gives a variable a cell only if a closure and a change meet, and checks it only where it could be early", () => {
    const source = `let shared = 0; export function f(list) {
      let copied = 1; copied++; let total = 0; list.forEach((n) => (total += n * copied + shared)); early; let early; }`;
    const { program } = lower(readProgram(written(source)), readLibrary(), new Set(), new Refusals(), true);
    const variables = new Map();
    const visit = (part) => {
      if (part.variable?.name && !variables.has(part.variable.name)) {
        variables.set(part.variable.name, part.variable);
        if (part.variable.fn) visit(part.variable.fn.body);
      }
      [...(part.op === "closure" ? [part.fn.body] : []), ...partsOf(part)].forEach(visit);
    };
    visit(program.entries.get("call").body);
    const described = (name) => [variables.get(name).storage, variables.get(name).ready !== undefined];
    expect(["shared", "copied", "total", "early"].map(described)).toEqual([
      ["global", false],
      ["local", false],
      ["cell", false],
      ["local", true],
    ]);
  });
});

describe("3: specializing", () => {
  it("copies a function for each kind of argument, and proves a number whole only within its bounds", () => {
    const module =
      moduleOf(`const twice = (x) => x + x, low = (x) => (x & 255) + 1, next = (x) => (x | 0) + 1, n = Math.random();
      console.log(twice(n), twice("a" + n), low(n), next(n));`);
    const resultsOf = (name) => copiesOf(module, name).map(({ result }) => result.type.bits);
    expect(["twice", "low", "next"].map(resultsOf)).toEqual([[Bit.Number, Bit.String], [Bit.Int], [Bit.Number]]);
  });

  it("stops copying a function that passes itself ever new arrays and closures", () => {
    const module = moduleOf(
      "const nest = (n, list, then) => (n > 0 ? nest(n - 1, [list], (x) => then(x)) : then(list)); nest(Math.random(), [], (x) => x);",
    );
    expect(copiesOf(module, "nest").length).toBeLessThanOrEqual(3);
  });
});

describe("4: ownership", () => {
  it("composes how values share their parts", () => {
    expect([compose(HOLDS, HOLDS), compose(HOLDS, IS_PART), compose(IS_PART, HOLDS), flip(HOLDS)]).toEqual([
      pair(2, 0),
      pair(1, 1),
      SAME,
      IS_PART,
    ]);
  });
});

describe("5: optimizing", () => {
  it("makes no object that stays in its function, and no call of a tail call", () => {
    const module = moduleOf(`const add = (a, b) => ({ x: a.x + b.x, y: a.y + b.y });
      function walk(n) { let at = { x: 0, y: 0 }; for (let i = 0; i < n; i++) { const [x, y] = i % 2 ? [i, 1] : [1, i]; at = add(at, { x, y }); } return at.x * at.y; }
      function gcd(a, b) { return b === 0 ? a : gcd(b, a % b); }
      console.log(walk(Math.random()), gcd(Math.random(), 3));`);
    const [[walk], [gcd]] = [copiesOf(module, "walk"), copiesOf(module, "gcd")];
    expect(kindsOf(gcd)).toContain("call");
    optimize(module);
    expect([...kindsOf(walk), ...kindsOf(gcd)].filter((kind) => kind === "make" || kind === "call")).toEqual([]);
  });
});

describe("6: emitting", () => {
  it("stores no discriminant, and no box for a field that has only numbers", () => {
    const { shapes } =
      moduleOf(`const n = Math.random(), shape = { kind: "circle", radius: n, sides: n | 0, label: "a" + n };
      console.log(shape.kind === "circle");`);
    const { references, words } = new Layouts().of(shapes.find((shape) => shape.field("radius")));
    expect({ references, words }).toEqual({ references: 1, words: 3 });
  });
});
