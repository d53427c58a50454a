// Seeded programs over all that compiles. An expression is asked for by kind, and now and then one of another kind is cast to it.

const NUMBERS =
  "0 1 2 3 7 -1 -0 0.5 -2.5 0.1 255 1e21 1e-7 NaN Infinity 1073741823 1073741824 -1073741825 2147483647 -2147483648 4294967295 9007199254740991";
const TEXTS = [
  "",
  "a",
  "b",
  "ab",
  "0",
  "12",
  " 1.5 ",
  "x,y",
  "length",
  "é😀",
  "0x1f",
  "a long text that is more than sixty-two units long, and so gives a rope",
];

/** `$kind` stands for an expression. `#kind` stands for one in a lambda, whose parameters `p` and `q` are of any kind. */
const FORMS = {
  number: `$number + $number; $number - $number; $number * $number; $number / $number; $number % $number; $small ** 2; -$number; +$any; ~$number;
    $number & $number; $number | $number; $number ^ $number; $number << $small; $number >> $small; $number >>> $small; ($number + $number) | 0;
    $small + $small; $small * $small; $small - $small; $small % $small; Math.floor($number); Math.round($number); Math.abs($number); Math.trunc($number);
    Math.max($number, $number); Math.min($small, $number, $small); Math.imul($number, $number); Math.sqrt($number); Math.sign($number);
    Number($any); parseInt($text); parseFloat($text); $text.length; $array.length; $text.charCodeAt($small); $text.indexOf($text);
    $array.indexOf($any); $array.findIndex((p, q) => #boolean); $array[$small]; $object.a; $function($number); $instance.size; $instance.scaled($number);
    Colour.Blue; Base.made; $array.reduce((p, q) => #number, 0); sum($number, ...$array); area($shape); depth($list)`,
  small: `0; 1; 2; -1; 5; $number & 7; $array.length; $text.length - 1; ($number | 0) % 4`,
  text: `$text + $any; $any + $text; \`\${$any}|\${$number}\`; String($any); typeof $any; $text.slice($small, $small); $text.substring($small); $text.trim();
    $text.toUpperCase(); $text.padStart($small & 15, $text); $text.repeat($small & 3); $text[$small]; $text.at($small); $text.replaceAll("a", $text.slice(0, 3));
    $array.join($text); $number.toFixed($small & 7); $number.toString(2 + ($small & 15)); $number.toPrecision(1 + ($small & 7)); JSON.stringify($any);
    $shape.kind; $instance.describe(); Colour[$small]; $object.b`,
  // TypeScript's parser may take what follows a `<` for type arguments, unless it cannot be a type.
  boolean: `$number < +$number; $small <= $small; $small > $small; $any >= $any; $text < "" + $text; $any === $any; $any !== $any; $any == $any; $number === $small; $text === $text;
    $object === $object; $array === $array; $function === $function; !$any; $boolean && $boolean; $boolean || $boolean; $any == null; typeof $any === "number";
    typeof $any === "object"; $any instanceof Derived; Array.isArray($any); "a" in $object; $shape.kind === "circle"; $array.includes($any);
    $array.some((p, q) => #boolean); $array.every((p, q) => #boolean); $text.startsWith($text); Number.isInteger($number); Object.is($number, $number)`,
  array: `[]; [$number]; [$number, $number]; [$any, $any, $any]; [$small, $small, $small, $small, $small]; [$text, $object]; [...$array, $any]; [...$text];
    $array.map((p, q) => #any); $array.map((p, q) => #number); $array.filter((p, q) => #boolean); $array.slice($small); $array.concat($any); $array.flat();
    $array.flatMap((p, q) => [#any, p]); $array.toReversed(); $array.toSorted(); $array.toSorted((p, q) => #number); $array.with($small, $any);
    Array.from({ length: $small & 7 }, (p, q) => #any); $text.split($text); Object.keys($object); Object.values($object); Object.entries($object)`,
  object: `{}; { a: $number }; { a: $any, b: $text }; { b: $any, c: $object }; { ...$object, a: $number }; { c: $any, ...$object }; { [$text]: $any, a: $small }; $instance; $shape`,
  shape: `{ kind: "circle", radius: $number }; { kind: "square", side: $number, a: $any }; { kind: "dot" }; { ...$shape, a: $small }`,
  instance: `new Base($number); new Derived($number, $any); new Derived($any); $instance.with($number)`,
  list: `null; { head: $any, rest: $list }; { head: $number, rest: $list }`,
  function: `(p: any, q?: any) => #number; (p: any = $number, ...q: any[]) => #any; function (p: any, q: any) { return #any }; compose($function, $function); Math.abs`,
  any: `$number; $number; $small; $text; $text; $boolean; $array; $object; $list; null; undefined; $any ?? $any; $any || $any; $any && $any; $object?.c?.a; $object[$text];
    $array.at($small); $array.find((p, q) => #boolean); $list?.head; $function($any, $any); $any + $any; void $any`,
};
const LEAVES = {
  number: NUMBERS.split(" "),
  small: ["0", "1", "2", "3", "-1"],
  text: TEXTS.map((text) => JSON.stringify(text)),
  boolean: ["true", "false"],
  array: ["[]", "[3, 1, 2]", '["a", 1.5]', "[1, , 3]"],
  object: ["{ a: 1 }", '{ a: 0.5, b: "b" }'],
  shape: ['{ kind: "dot" }'],
  instance: ["new Base(2)"],
  list: ["null"],
  function: ["(p: any) => p"],
  any: ["undefined", "null", "1", '"a"'],
};
const KINDS = Object.keys(FORMS);
/** A function's text is not what it is on Node, so none flows to where it could become one. */
const CASTABLE = KINDS.filter((kind) => kind !== "function");

const PRELUDE = `enum Colour { Red, Green = 2, Blue }
class Base {
  static made = 0;
  constructor(readonly a: any) { Base.made++; }
  get size() { return this.a * 2; }
  scaled(by: number) { return this.size * by; }
  with(a: any): Base { return new Base(a); }
  describe() { return \`base \${this.a}\`; }
}
class Derived extends Base {
  readonly c = [this.a];
  constructor(a: any, readonly b: any = "none") { super(a); }
  override get size() { return super.size + 1; }
  override describe() { return super.describe() + this.b; }
}
class Failure extends RangeError { override name = "Failure"; }
const compose = (f: any, g: any) => (p: any, q: any) => g(f(p, q), p);
const sum = (first: any, ...rest: any[]) => rest.reduce((total, one) => total + Number(one), first);
const depth = (list: any): number => (list ? 1 + depth(list.rest) : 0);
function area(shape: any) { switch (shape.kind) { default: return 0; case "circle": return 3 * shape.radius; case "square": return shape.side; } }
let trace = 0;
function noted<T>(mark: number, value: T): T { trace = (trace * 31 + mark) % 1000003; return value; }
const named = (error: any) => (error instanceof Error ? error.name : error);
const short = (value: any) => (typeof value === "string" || Array.isArray(value) ? value.slice(0, 200) : value);
`;

export function randomProgram(random: (bound: number) => number, functions: number): string {
  const pick = (list) => list[random(list.length)];
  const made: string[] = [];
  let names = 0;

  /** A variable that is not \`isFree\` is left alone by lambdas, which might outlive it. */
  const inLambda = (scope, ...own) => [
    ...scope.filter(({ isFree }) => isFree),
    ...own.map((name) => ({ name, kind: "any", isFree: true })),
  ];

  function expression(wanted, scope, depth) {
    const kind = wanted !== "function" && random(40) === 0 ? pick(CASTABLE) : wanted;
    const fitting = scope.filter(
      (one) =>
        one.kind === kind || (kind === "any" && one.kind !== "function") || (one.kind === "any" && kind === "number"),
    );
    const changing = fitting.filter(({ isChanging }) => isChanging && kind === "number");
    const inner = (of) => expression(of, scope, depth - 1);
    const choice = random(20);
    let text;
    if (depth <= 0 || choice < 5) text = fitting.length > 0 && random(4) > 0 ? pick(fitting).name : pick(LEAVES[kind]);
    else if (choice === 5) text = `${inner("boolean")} ? ${inner(kind)} : ${inner(kind)}`;
    else if (choice === 6) text = `noted(${random(99)}, ${inner(kind)})`;
    else if (choice === 7 && changing.length > 0)
      text = pick(["@++", "--@", `@ -= ${inner("small")}`, `@ = ${inner(kind)}`]).replace("@", pick(changing).name);
    else if (choice === 8 && kind === "any" && made.length > 0 && depth > 2)
      text = `${pick(made)}(${inner("number")}, ${inner("any")})`;
    else
      text = pick(FORMS[kind].split(";"))
        .trim()
        .replace(/([$#])([a-z]+)/g, (_, mark, of) =>
          mark === "$" ? inner(of) : expression(of, inLambda(scope, "p", "q"), depth - 1),
        );
    return kind === wanted ? `(${text})` : `((${text}) as any)`;
  }

  function block(outer, depth, exits) {
    const scope = [...outer];
    return `{\n${Array.from({ length: 1 + random(depth + 2) }, () => statement(scope, depth - 1, exits)).join("\n")}\n}`;
  }

  function statement(scope, depth, exits) {
    const [of, name, kind] = [(wanted) => expression(wanted, scope, 3), `v${names++}`, pick(KINDS)];
    const declare = (text, variable = {}) => (
      scope.push({ name, kind, isFree: true, ...variable }),
      kind === "function" || random(2) ? text : `${text} console.log("${name}", ${name});`
    );
    const changing = pick(scope.filter(({ isChanging }) => isChanging));
    const body = (variable) =>
      block([...scope, { name, isFree: true, ...variable }], depth, [...exits, `break ${name}`, `continue ${name}`]);
    const inner = (...more) => block(scope, depth, [...exits, ...more]);
    const simple = [
      () => declare(`const ${name} = ${of(kind)};`),
      () => declare(`let ${name} = ${of(kind)};`, { isChanging: true, isFree: false }),
      () => declare(`let ${name} = ${of("small")};`, { kind: "number", isChanging: true, isFree: false }),
      () => declare(`let ${name}: any;`, { kind: "any", isChanging: true, isFree: false }),
      () =>
        declare(`const { a: ${name} = ${of("any")}, ...${name}Rest } = ${of("object")}; console.log(${name}Rest);`, {
          kind: "any",
        }),
      () => declare(`const [, ${name} = ${of("any")}] = ${of("array")};`, { kind: "any" }),
      () => `console.log("${name}", ${of("any")}, ${of(pick(CASTABLE))});`,
      () => `console.log("${name}", ${scope.flatMap((one) => (one.kind === "function" ? [] : [one.name])).slice(-4)});`,
      () => (changing ? `${changing.name} ${pick(["=", "=", "??=", "||=", "&&="])} short(${of(changing.kind)});` : ";"),
      () =>
        changing?.kind === "number"
          ? `${changing.name} ${pick("+= -= *= %= >>= |= ^=".split(" "))} ${of("number")};`
          : ";",
      () =>
        `if (${of("boolean")}) ${pick([...exits, `return ${of("any")}`, `throw ${pick([of("small"), "new Failure()"])}`])};`,
    ];
    const compound = [
      () => `if (${of(pick(["boolean", "any"]))}) ${inner()} else ${inner()}`,
      () => `${name}: for (let ${name} = ${random(3)}; ${name} < 3; ${name}++) ${body({ kind: "small" })}`,
      () => `${name}: for (const ${name} of ${of("array")}.slice(0, 3)) ${body({ kind: "any" })}`,
      () => `${name}: for (const ${name} in { ...${of("shape")} }) ${body({ kind: "text" })}`,
      () =>
        `let ${name}Left = 2; ${name}: do { const ${name} = ${name}Left; ${body({ kind: "small" })} } while (--${name}Left > 0);`,
      () =>
        `switch (${of("small")}) { case 0: ${inner("break")} default: ${inner("break")} case ${pick(["1", of("small")])}: ${inner()} break; case 2: ${inner()} }`,
      () =>
        `try ${inner()} catch (error) { console.log("caught", named(error)); } ${random(2) ? `finally ${inner()}` : ""}`,
      () => `try ${inner()} finally ${inner()}`,
      () =>
        declare(
          `let ${name} = 0; ${of("array")}.forEach((p: any, q: any) => { ${name} += +${expression("number", inLambda(scope, "p", "q"), 2)}; });`,
          { kind: "number", isFree: false },
        ),
      () =>
        declare(
          `const ${name}: any[] = []; for (let i = 0; i < ${pick([2, 5, 140])}; i++) ${name}.push(${expression("any", scope, 1)}); ${name}[${of("small")} & 7] = ${of("any")}; ${name}.${pick(["pop()", "shift()", "reverse()", "unshift(1)", "splice(1, 1)"])};`,
          { kind: "array" },
        ),
      () =>
        declare(
          `const ${name}: any = { a: ${of("number")} }; if (${of("boolean")}) ${name}.b = ${of("any")}; ${name}.a += ${of("small")}; ${random(2) ? `${name}[${of("text")}] = 1;` : ""}`,
          { kind: "object" },
        ),
    ];
    return pick(depth > 0 && random(3) === 0 ? compound : simple)();
  }

  const parts = Array.from({ length: functions }, (_, i) => {
    const parameters = [
      { name: "n", kind: "number", isFree: true },
      { name: "x", kind: "any", isFree: true },
    ];
    const guarded = () => `try ${block(parameters, 2, [])} catch (error) { console.log("caught", named(error)); }\n`;
    const text = `function f${i}(n: number, x?: any): any {\n${guarded()}${guarded()}${block(parameters, 3, [])}\n}`;
    const calls = [0, 1, 2].map(
      () =>
        `try { console.log("f${i}", f${i}(${expression("number", [], 1)}, ${expression("any", [], 2)}), trace); } catch (error) { console.log("thrown", named(error), trace); }`,
    );
    if (i < 3) made.push(`f${i}`);
    return [text, ...calls].join("\n");
  });
  return PRELUDE + parts.join("\n");
}

const WRITES = `@.n = #; @.n++; @.list.push(#); @.list[0] = #; @.child = @; @.child.n = #; @.list.push(@); @ = @; @ = make(); @ = @.child ?? @; @ = { ...@ }; @ = { n: #, list: @.list };
  @ = { n: #, list: [], child: @ }; @ = same(@); bump(@); @ = pick(@, @); kept = @; @ = kept ?? make(); all.push(@); all[0].n = #; @ = all[0]; all.forEach((one) => bump(one));
  for (const one of all) one.n = #; @ = [@].map(same)[0]; console.log(@.n, @.list.length); console.log(@ === @); { const held = @, read = () => held.n; @.n = #; console.log(read()) };
  try { throw @ } catch (caught: any) { caught.n = # }; @.list.reverse(); @.list = @.list; @.list = [...@.list]; @.n = (bump(@), #); [@, @] = [@, @]; @.list.pop()`;

/** A few statements that write to objects and share them. Many such programs must be refused. */
export function randomSharing(random: (bound: number) => number): string {
  const pick = (list) => list[random(list.length)];
  const forms = WRITES.split(/;\s+(?![^{]*\}(?:;|$))/);
  const simple = () =>
    `${pick(forms)
      .replace(/@/g, () => pick(["a", "b", "c"]))
      .replace(/#/g, () => String(random(99)))};`;
  const statement = () =>
    pick([
      simple,
      simple,
      simple,
      () => `if (turn++ % 2) { ${simple()} }`,
      () => `for (let i = 0; i < 2; i++) { ${simple()} ${simple()} }`,
    ])();
  const show = ["a", "b", "c", "kept", "all[0]"].filter(() => random(3) > 0).map((name) => `shown(${name})`);
  const body = `let a = make(), b = make(), c = make(); const all = [make()];\n${Array.from({ length: 2 + random(4) }, statement).join("\n")}\nconsole.log(${show});`;
  return `let turn = 0, kept: any;
const make = (): any => ({ n: turn++, list: [turn] });
const same = (one: any) => one, pick = (x: any, y: any) => (turn++ % 2 ? x : y);
function bump(one: any) { one.n += 100; }
const shown = (one: any): string => one && [one.n, one.list.map((x: any) => x.n ?? x), one.child?.n].join("/");
try { ${random(2) ? `(() => { ${body} })();` : body} } catch { console.log("thrown"); }`;
}
