type Shape =
  | { kind: "circle"; radius: number }
  | { kind: "rectangle"; width: number; height: number }
  | { kind: "dot" };
const area = (shape: Shape): number =>
  shape.kind === "circle" ? 3 * shape.radius ** 2 : "width" in shape ? shape.width * shape.height : 0;
const shapes: Shape[] = [{ kind: "circle", radius: 2 }, { kind: "rectangle", width: 2, height: 3.5 }, { kind: "dot" }];
console.log(
  shapes.map(area),
  shapes,
  shapes[2] === shapes[2],
  shapes[2] === ({ kind: "dot" } as Shape),
  shapes.indexOf(shapes[1]),
);

const person: any = { name: "Ada", address: { city: "London", zip: undefined }, tags: ["a", "b"], 2: "two", 1: "one" };
const {
  name,
  address: { city, zip = "none", ...noMore },
  tags: [first, ...others],
  missing = 5,
  ...rest
} = person;
console.log(
  name,
  city,
  zip,
  noMore,
  first,
  others,
  missing,
  rest,
  person.job?.title,
  person.tags?.[1],
  person.greet?.(),
  { ...person, name: "Bo", ...null, ...{ age: 3 }, ..."xy" },
);
console.log(
  Object.keys(person),
  Object.values(person.address),
  Object.entries({ a: 1, b: [2] }),
  Object.fromEntries([
    ["z", 1],
    ["3", 2],
  ]),
  Object.hasOwn(person, "name"),
  person.hasOwnProperty("job"),
  "toString" in person,
);

enum Colour {
  Red,
  Green = 5,
  Blue,
}
enum Way {
  Up = "UP",
  Down = "DOWN",
}
console.log(
  Colour.Blue,
  Colour[5],
  Colour,
  Way.Up,
  Object.values(Way),
  [0, 5, 6, 7].map((n) => Colour[n]),
);

const counts: Record<string, any> = {};
for (const word of "the cat and the hat constructor toString 10 9 the a b c d e f g h".split(" "))
  counts[word] = (counts[word] ?? 0) + 1;
delete counts.cat;
counts.late = true;
for (const key in counts) console.log(key, counts[key]);
console.log(counts, { ...counts, ["x" + 1]: 0 }.x1, "hat" in counts, "cat" in counts);

const groups: Record<string, number[]> = {};
for (let i = 0; i < 10; i++) {
  if (!groups[i % 3]) groups[i % 3] = [];
  groups[i % 3].push(i);
}
const byLength: Record<number, string[]> = {};
for (const word of ["a", "bb", "c"]) (byLength[word.length] ??= []).push(word);
console.log(groups, byLength);

const operations = {
  add: (a: number, b: number) => a + b,
  negate(a: number) {
    return -a;
  },
  twice(a: number) {
    return this.add(a, a);
  },
};
for (const key of ["add", "negate", "twice"] as const)
  console.log(operations[key](2, 3), operations[key].name, operations[key].length);

const money = {
  amount: 5,
  valueOf() {
    return this.amount;
  },
  toString() {
    return `$${this.amount}`;
  },
} as any;
console.log(
  money + 1,
  `${money}`,
  money > 4,
  money == 5,
  [] + ({} as any),
  [1] == (1 as any),
  null == (0 as any),
  "1" == (1 as any),
  typeof money,
  typeof null,
  typeof area,
);

console.log(
  JSON.stringify({ a: [1, undefined, () => 1, NaN], b: 'q"\n\u0001', c: undefined, d: { toJSON: () => "j" } }),
  JSON.stringify(shapes, null, 2),
  JSON.stringify(person, ["name", "tags"]),
  JSON.stringify([{}, []], (_, v) => v, "\t"),
);
console.log(
  JSON.parse(' {"a":[1,2.5e1,{"b":null}],"c":"\\u0041\\n","1":true} '),
  JSON.parse("[1,[2,3]]", (_, v) => (typeof v === "number" ? v * 2 : v)),
);
for (const bad of ["", "{", "[1,]", "01", '"\\x"', "1 2", '{"a":1,}'])
  try {
    JSON.parse(bad);
  } catch (error) {
    console.log(error instanceof SyntaxError);
  }

console.log(
  {
    a: { b: { c: { d: 1 } } },
    "not-plain": "it's",
    text: "x".repeat(90),
    area,
    list: Array.from({ length: 120 }, (_, i) => i * 37),
  },
  "abcdefghij".repeat(3).split(""),
  [-0, "a\nb", null],
);
console.log("%s is %d, %i%% %f %j %O %c!", "x", "42", 4.7, "1.5", { a: 1 }, "s", "css", "extra");
console.log(`${name}: 100%`, 1);
const options = Object.assign({}, { a: 1 }, undefined, { b: 2, a: 3 });
const built: any = {};
if (options.a) built.x = 1;
if (!options.b) built.y = 2;
built.z = built.x + 1;
console.log(options, built, Object.freeze({ frozen: 1 }));
