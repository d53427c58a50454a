import ts from "typescript";

export type Target = "wasm" | "ts";

type Form = (...operands: string[]) => string;

const wordAt: Form = (address, word) =>
  word === "(0)" ? `$words[${address} >>> 2]` : `$words[(${address} >>> 2) + ${word}]`;
const floatAt: Form = (address, word) => `$floats[(${address} >>> 3) + (${word} >> 1)]`;
const load =
  (type: string): Form =>
  (address, word) =>
    `load<${type}>(${address}, ${word} * 4)`;
const store =
  (type: string): Form =>
  (address, word, value) =>
    `store<${type}>(${address}, ${value}, ${word} * 4)`;
const increase =
  (type: string): Form =>
  (address, word, amount) =>
    store(type)(address, word, `${load(type)(address, word)} + ${amount}`);
const call =
  (name: string): Form =>
  (...operands) =>
    `${name}(${operands.join(", ")})`;
/** AssemblyScript takes the type from the first operand, and a whole number for an integer. */
const literalLast =
  (name: string): Form =>
  (a, b) =>
    /^\(\d+\)$/.test(a) ? call(name)(b, a) : call(name)(a, b);
const wasmOnly = (wasm: Form): Record<Target, Form> => ({ wasm, ts: () => "0" });

/** What each name of `packages/pages/core/primitives.ts` becomes. A form may evaluate an operand twice. */
const FORMS: Readonly<Record<string, Readonly<Record<Target, Form>>>> = {
  i32: { wasm: call("i32"), ts: (value) => `(${value} | 0)` },
  u32: { wasm: call("u32"), ts: (value) => `(${value} >>> 0)` },
  f64: { wasm: call("f64"), ts: (value) => value },
  isWasm: { wasm: () => "true", ts: () => "false" },
  read: { wasm: load("i32"), ts: wordAt },
  write: { wasm: store("i32"), ts: (address, word, value) => `${wordAt(address, word)} = ${value}` },
  add: { wasm: increase("i32"), ts: (address, word, amount) => `${wordAt(address, word)} += ${amount}` },
  readFloat: { wasm: load("f64"), ts: floatAt },
  writeFloat: { wasm: store("f64"), ts: (address, word, value) => `${floatAt(address, word)} = ${value}` },
  addFloat: { wasm: increase("f64"), ts: (address, word, amount) => `${floatAt(address, word)} += ${amount}` },
  copyPair: {
    wasm: (to, from) => `store<i64>(${to}, load<i64>(${from}))`,
    ts: (to, from) => `(${["(0)", "1"].map((word) => `${wordAt(to, word)} = ${wordAt(from, word)}`).join(", ")})`,
  },
  copyBytes: {
    wasm: call("memory.copy"),
    ts: (to, from, bytes) => `$words.copyWithin(${to} >>> 2, ${from} >>> 2, (${from} >>> 2) + (${bytes} >>> 2))`,
  },
  zeroBytes: {
    wasm: (address, bytes) => `memory.fill(${address}, 0, ${bytes})`,
    ts: (address, bytes) => `$words.fill(0, ${address} >>> 2, (${address} >>> 2) + (${bytes} >>> 2))`,
  },
  memorySize: wasmOnly(call("memory.size")),
  growMemory: wasmOnly(call("memory.grow")),
  writeAtomically: wasmOnly(call("atomic.store<i32>")),
  compareExchange: wasmOnly(call("atomic.cmpxchg<i32>")),
  waitWhile: wasmOnly((address, value) => `atomic.wait<i32>(${address}, ${value}, -1)`),
  notify: wasmOnly((address) => `atomic.notify(${address}, 1)`),
  multiply: { wasm: (a, b) => `(${a} * ${b})`, ts: call("Math.imul") },
  rotateRight: { wasm: (bits) => `rotr<i32>(${bits}, 1)`, ts: (bits) => `((${bits} >>> 1) | (${bits} << 31))` },
  highestBit: { wasm: (bits) => `(31 - clz<i32>(${bits}))`, ts: (bits) => `(31 - Math.clz32(${bits}))` },
  lowestBit: { wasm: call("ctz<i32>"), ts: (bits) => `(31 - Math.clz32(${bits} & (~${bits} + 1)))` },
  min: { wasm: literalLast("min"), ts: call("Math.min") },
  max: { wasm: literalLast("max"), ts: call("Math.max") },
  ceil: { wasm: call("ceil<f64>"), ts: call("Math.ceil") },
};

/** The text of a node, with each use of a primitive in its form for the target. */
export function expandPrimitives(node: ts.Node, target: Target): string {
  if (ts.isCallExpression(node) && ts.isIdentifier(node.expression) && Object.hasOwn(FORMS, node.expression.text)) {
    const operands = node.arguments.map((operand) => `(${expandPrimitives(operand, target)})`);
    return FORMS[node.expression.text][target](...operands);
  }
  const source = node.getSourceFile().text;
  let [text, copied] = ["", node.getStart()];
  node.forEachChild((child) => {
    text += source.slice(copied, child.getStart()) + expandPrimitives(child, target);
    copied = child.end;
  });
  return text + source.slice(copied, node.end);
}
