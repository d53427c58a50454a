// Koka's five problems as WasmGC, step for step as the guests in `examples/c-guest` have them. The functions here only abbreviate
// WebAssembly's text, in which a word that starts with a letter is a local, and a number is a constant.

import binaryen from "binaryen";

type Code = string | number;

const [SUM, PRODUCT, POWER, LOG, VARIABLE] = [1, 2, 3, 4, 5];
const [BLACK, RED] = [0, 1];
const NULL = "(ref.null none)";
const X = "(global.get $x)";
const TYPES: Readonly<Record<string, string>> = { i: "i32", e: "eqref", t: "(ref null $Node)", l: "(ref null $Link)", q: "(ref null $Queens)", b: "(ref null $Boards)" };

const text = (code: Code): string => (typeof code === "number" ? `(i32.const ${code})` : /^[a-z]/.test(code) ? `(local.get $${code})` : code);
const form = (head: string) => (...parts: Code[]): string => `(${head} ${parts.map(text).join(" ")})`;
const call = (name: string, ...parts: Code[]): string => form(`call $${name}`)(...parts);
const [add, sub, mul, rem, eq, lt, not] = ["add", "sub", "mul", "rem_u", "eq", "lt_s", "eqz"].map((op) => form(`i32.${op}`));
const [isNull, same, number, isNumber] = ["ref.is_null", "ref.eq", "ref.i31", "ref.test (ref i31)"].map(form);
const set = (local: string, value: Code): string => form(`local.set $${local}`)(value);
const choose = (type: string, test: Code, yes: Code, no: Code): string => form(`if (result ${TYPES[type]})`)(test, form("then")(yes), form("else")(no));
const and = (a: Code, b: Code): string => choose("i", a, b, 0);
const or = (a: Code, b: Code): string => choose("i", a, 1, b);
const when = (test: Code, ...steps: Code[]): string => form("if")(test, form("then")(...steps));
const giveIf = (test: Code, value: Code): string => when(test, form("return")(value));
const whilst = (test: Code, ...steps: Code[]): string => form("loop $again")(when(test, ...steps, "(br $again)"));
const field = (type: string, name: string): ((of: Code) => string) => form(`struct.get $${type} $${name}`);

/** @param signature Such as `insert tree:t key:i -> t | left:t`: parameters, result and locals, with the letters of `TYPES`. */
function func(signature: string, ...body: Code[]): string {
  const [head, result, locals = ""] = signature.split(/ -> | \| /);
  const [name, ...parameters] = head.split(" ");
  const declare = (kind: string, words: string[]): string[] => words.filter(Boolean).map((word) => `(${kind} $${word.slice(0, -2)} ${TYPES[word.slice(-1)]})`);
  return form(`func $${name} ${[...declare("param", parameters), `(result ${TYPES[result]})`, ...declare("local", locals.split(" "))].join(" ")}`)(...body);
}

function trees(): string[] {
  const [L, R, key, value, colour] = ["left", "right", "key", "value", "isRed"].map((name) => field("Node", name));
  const made = form("struct.new $Node");
  const node = (c: Code, left: Code, entry: Code, right: Code): string => made(left, right, key(entry), c, value(entry));
  const isRed = (tree: Code): string => and(not(isNull(tree)), colour(tree));
  return [
    func("balanceLeft l:t t:t r:t -> t",
      giveIf(isRed(L("l")), node(RED, node(BLACK, L(L("l")), L("l"), R(L("l"))), "l", node(BLACK, R("l"), "t", "r"))),
      giveIf(isRed(R("l")), node(RED, node(BLACK, L("l"), "l", L(R("l"))), R("l"), node(BLACK, R(R("l")), "t", "r"))),
      node(BLACK, node(RED, L("l"), "l", R("l")), "t", "r")),
    func("balanceRight l:t t:t r:t -> t",
      giveIf(isRed(L("r")), node(RED, node(BLACK, "l", "t", L(L("r"))), L("r"), node(BLACK, R(L("r")), "r", R("r")))),
      giveIf(isRed(R("r")), node(RED, node(BLACK, "l", "t", L("r")), "r", node(BLACK, L(R("r")), R("r"), R(R("r"))))),
      node(BLACK, "l", "t", node(RED, L("r"), "r", R("r")))),
    func("insert t:t k:i v:i -> t | grown:t",
      giveIf(isNull("t"), made(NULL, NULL, "k", RED, "v")),
      giveIf(eq("k", key("t")), made(L("t"), R("t"), "k", colour("t"), "v")),
      when(lt("k", key("t")),
        set("grown", call("insert", L("t"), "k", "v")),
        giveIf(and(not(colour("t")), isRed(L("t"))), call("balanceLeft", "grown", "t", R("t"))),
        form("return")(node(colour("t"), "grown", "t", R("t")))),
      set("grown", call("insert", R("t"), "k", "v")),
      giveIf(and(not(colour("t")), isRed(R("t"))), call("balanceRight", L("t"), "t", "grown")),
      node(colour("t"), L("t"), "t", "grown")),
    func("countTrue t:t -> i", giveIf(isNull("t"), 0), add(add(call("countTrue", L("t")), value("t")), call("countTrue", R("t")))),
    func("fill k:i keeps:i -> i | t:t versions:l kept:i",
      whilst("k",
        set("k", sub("k", 1)),
        set("t", call("insert", "t", "k", not(rem("k", 10)))),
        set("t", node(BLACK, L("t"), "t", R("t"))),
        when(and("keeps", not(rem("k", 5))), set("versions", form("struct.new $Link")("t", "versions")), set("kept", add("kept", 1)))),
      whilst(not(isNull("versions")), set("versions", field("Link", "rest")("versions")), set("kept", sub("kept", 1))),
      add(call("countTrue", "t"), "kept")),
    func("rbtree size:i -> i", call("fill", "size", 0)),
    func("rbtree-ck size:i -> i", call("fill", "size", 1)),
  ].map((one) => one.replace(/struct\.get (\$Node \$(isRed|value))/g, "struct.get_u $1"));
}

function queens(): string[] {
  const [column, earlier, board, others] = [field("Queens", "column"), field("Queens", "rest"), field("Boards", "queens"), field("Boards", "rest")];
  const boards = form("struct.new $Boards");
  return [
    func("isSafe c:i q:q -> i | distance:i",
      whilst(not(isNull("q")),
        set("distance", add("distance", 1)),
        giveIf(or(eq("c", column("q")), or(eq("c", add(column("q"), "distance")), eq("c", sub(column("q"), "distance")))), 0),
        set("q", earlier("q"))),
      1),
    func("extend width:i all:b -> b | longer:b c:i",
      whilst(not(isNull("all")),
        set("c", "width"),
        whilst("c",
          when(call("isSafe", "c", board("all")), set("longer", boards(form("struct.new $Queens")(board("all"), "c"), "longer"))),
          set("c", sub("c", 1))),
        set("all", others("all"))),
      "longer"),
    func("nqueens width:i -> i | all:b n:i",
      set("all", boards(NULL, NULL)),
      whilst(lt("n", "width"), set("all", call("extend", "width", "all")), set("n", add("n", 1))),
      set("n", 0),
      whilst(not(isNull("all")), set("all", others("all")), set("n", add("n", 1))),
      "n"),
  ];
}

function expressions(): string[] {
  const part = (name: string) => (e: Code): string => field("Operation", name)(form("ref.cast (ref $Operation)")(e));
  const [L, R] = [part("left"), part("right")];
  const kind = (e: Code): string => choose("i", isNumber(e), 0, part("kind")(e));
  const value = (e: Code): string => form("i31.get_s")(form("ref.cast (ref i31)")(e));
  const operation = form("struct.new $Operation");
  const isLeaf = or(isNumber("e"), same("e", X));
  const apply = (op: Code, a: Code, b: Code): string => choose("i", eq(op, SUM), add(a, b), mul(a, b));
  const computed = (a: Code, b: Code): string => number(apply("op", value(a), value(b)));
  const is = (e: Code, n: Code): string => same(e, number(n));
  const [combine, power, derive] = ["combine", "power", "derive"].map((name) => form(`call $${name}`));
  const inverse = power("f", number(-1));
  return [
    func("make depth:i n:i -> e",
      giveIf(not("depth"), choose("e", "n", number("n"), X)),
      operation(SUM, call("make", sub("depth", 1), add("n", 1)), call("make", sub("depth", 1), choose("i", "n", sub("n", 1), 0)))),
    func("append op:i chain:e last:e -> e",
      choose("e", eq(kind("chain"), "op"), operation("op", L("chain"), call("append", "op", R("chain"), "last")), operation("op", "chain", "last"))),
    func("regroup e:e -> e", giveIf(isLeaf, "e"), call("append", kind("e"), call("regroup", L("e")), call("regroup", R("e")))),
    func("fold e:e -> e | op:i a:e b:e",
      giveIf(isLeaf, "e"),
      set("op", kind("e")), set("a", call("fold", L("e"))), set("b", call("fold", R("e"))),
      giveIf(and(isNumber("a"), isNumber("b")), computed("a", "b")),
      when(and(isNumber("a"), eq(kind("b"), "op")),
        giveIf(isNumber(R("b")), operation("op", computed("a", R("b")), L("b"))),
        giveIf(isNumber(L("b")), operation("op", computed("a", L("b")), R("b")))),
      operation("op", "a", "b")),
    func("evaluate e:e -> i", giveIf(isNumber("e"), value("e")), giveIf(same("e", X), 0), apply(kind("e"), call("evaluate", L("e")), call("evaluate", R("e")))),
    func("cfold depth:i -> i | e:e before:i",
      set("e", call("make", "depth", 1)), set("before", call("evaluate", "e")),
      choose("i", eq(call("evaluate", call("fold", call("regroup", "e"))), "before"), "before", -1)),
    func("combine op:i a:e b:e -> e",
      giveIf(and(isNumber("a"), isNumber("b")), computed("a", "b")),
      giveIf(and(eq("op", PRODUCT), or(is("a", 0), is("b", 0))), number(0)),
      giveIf(is("a", eq("op", PRODUCT)), "b"),
      giveIf(is("b", eq("op", PRODUCT)), "a"),
      giveIf(isNumber("b"), combine("op", "b", "a")),
      when(and(eq(kind("b"), "op"), isNumber(L("b"))),
        form("return")(choose("e", isNumber("a"), combine("op", computed("a", L("b")), R("b")), combine("op", L("b"), combine("op", "a", R("b")))))),
      choose("e", eq(kind("a"), "op"), combine("op", L("a"), combine("op", R("a"), "b")), operation("op", "a", "b"))),
    func("power base:e exponent:e -> e",
      giveIf(is("exponent", 0), number(1)),
      choose("e", or(is("exponent", 1), is("base", 0)), "base", operation(POWER, "base", "exponent"))),
    func("derive e:e -> e | f:e g:e",
      giveIf(isLeaf, number(same("e", X))),
      set("f", L("e")), set("g", R("e")),
      giveIf(eq(kind("e"), LOG), combine(PRODUCT, derive("f"), inverse)),
      giveIf(eq(kind("e"), SUM), combine(SUM, derive("f"), derive("g"))),
      giveIf(eq(kind("e"), PRODUCT), combine(SUM, combine(PRODUCT, "f", derive("g")), combine(PRODUCT, "g", derive("f")))),
      combine(PRODUCT, power("f", "g"), combine(SUM,
        combine(PRODUCT, combine(PRODUCT, "g", derive("f")), inverse),
        combine(PRODUCT, choose("e", is("f", 1), number(0), operation(LOG, "f", NULL)), derive("g"))))),
    func("countLeaves e:e -> i", giveIf(isLeaf, 1), add(call("countLeaves", L("e")), choose("i", eq(kind("e"), LOG), 0, call("countLeaves", R("e"))))),
    func("deriv times:i -> i | e:e",
      set("e", power(X, X)),
      whilst("times", set("e", derive("e")), set("times", sub("times", 1))),
      call("countLeaves", "e")),
  ];
}

/** A module that exports each problem by its name. */
export function compileWasmGc(problems: readonly string[]): Uint8Array {
  const features = binaryen.Features.GC | binaryen.Features.ReferenceTypes;
  // Its declarations lack the second parameter.
  const module = (binaryen.parseText as (text: string, features: number) => binaryen.Module)(`(module
    (type $Node (struct (field $left ${TYPES.t}) (field $right ${TYPES.t}) (field $key i32) (field $isRed i16) (field $value i16)))
    (type $Link (struct (field $tree ${TYPES.t}) (field $rest ${TYPES.l})))
    (type $Queens (struct (field $rest ${TYPES.q}) (field $column i32)))
    (type $Boards (struct (field $queens ${TYPES.q}) (field $rest ${TYPES.b})))
    (type $Operation (struct (field $kind i32) (field $left eqref) (field $right eqref)))
    (global $x (ref $Operation) (struct.new $Operation (i32.const ${VARIABLE}) ${NULL} ${NULL}))
    ${problems.map((name) => `(export "${name}" (func $${name}))`).join(" ")}
    ${[...trees(), ...queens(), ...expressions()].join("\n")})`, features);
  binaryen.setOptimizeLevel(3);
  module.optimize();
  return module.emitBinary();
}
