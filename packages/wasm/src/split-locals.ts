// An optimizing compiler copies two neighbouring pointers as one i64, and Binaryen spills only i32 locals. So each i64
// local is kept as two i32 halves.

import { FUNCTION, NAME } from "./module-text.js";

const DECLARATION = new RegExp(String.raw`\((param|local) (${NAME}) i64\)`, "g");
const GET = new RegExp(String.raw`\(local\.get (${NAME})\)`, "g");
const SET = new RegExp(String.raw`^( +)\(local\.set (${NAME})$`);

function splitFunction(text: string): string {
  const declared = [...text.matchAll(DECLARATION)];
  if (declared.length === 0) return text;
  const halves = new Map(declared.map(([, , name], i) => [name, [`$catalpa.low.${i}`, `$catalpa.high.${i}`]]));
  const split = (name: string): string => {
    const [low, high] = halves.get(name) as string[];
    return `(local.set ${low} (i32.wrap_i64 (local.get ${name}))) (local.set ${high} (i32.wrap_i64 (i64.shr_u (local.get ${name}) (i64.const 32))))`;
  };
  const join = (whole: string, name: string): string => {
    const [low, high] = halves.get(name) ?? [];
    if (low === undefined) return whole;
    return `(i64.or (i64.extend_i32_u (local.get ${low})) (i64.shl (i64.extend_i32_u (local.get ${high})) (i64.const 32)))`;
  };

  const [signature, ...lines] = text.replace(GET, join).split("\n");
  const open: { readonly end: string; readonly name: string }[] = [];
  const rewritten = lines.map((line) => {
    const [, indent, name] = SET.exec(line) ?? [];
    if (halves.has(name)) {
      open.push({ end: `${indent})`, name });
      return `(block ${line}`;
    }
    return line === open.at(-1)?.end ? `${line} ${split(open.pop()?.name as string)})` : line;
  });
  const entry = [
    ...[...halves.values()].flat().map((half) => `(local ${half} i32)`),
    ...declared.filter(([, kind]) => kind === "param").map(([, , name]) => split(name)),
  ];
  const firstInstruction = rewritten.findIndex((line) => !line.startsWith("  (local $"));
  return [signature, ...rewritten.toSpliced(firstInstruction, 0, ...entry)].join("\n");
}

/** @param isChosen Whether to do it, for each function that the module defines. */
export function splitWideLocals(module: string, isChosen: readonly boolean[]): string {
  let index = 0;
  return module.replace(FUNCTION, (text) => (isChosen[index++] ? splitFunction(text) : text));
}
