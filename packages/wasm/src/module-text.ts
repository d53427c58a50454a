// Binaryen's own text of flat IR, in which each instruction starts a line and closes on a line of the same indentation.

/** A name is plain, or quoted where it has other characters. */
export const NAME: string = String.raw`\$(?:"(?:[^"\\]|\\.)*"|[^\s()"]+)`;
/** Each function that the module defines, in the module's order. */
export const FUNCTION: RegExp = /^ \(func [^]*?^ \)$/gm;

const OWN_NAME = new RegExp(String.raw`^ \(func (${NAME})`);
const CALL = new RegExp(String.raw`^ +\(call (${NAME})`, "gm");
const INDIRECT_CALL = /^ +\(call_/m;

/** For each function that the module defines: whether a collection can happen during it. That takes an import. */
export function findCollecting(module: string): boolean[] {
  const texts = module.match(FUNCTION) ?? [];
  const indices = new Map(texts.map((text, index) => [OWN_NAME.exec(text)?.[1], index]));
  const callers = texts.map((): number[] => []);
  const collecting = new Set<number>();
  texts.forEach((text, index) => {
    if (INDIRECT_CALL.test(text)) collecting.add(index);
    for (const [, name] of text.matchAll(CALL)) {
      const callee = indices.get(name);
      if (callee === undefined) collecting.add(index);
      else callers[callee].push(index);
    }
  });
  // A set's iterator also visits what is added meanwhile.
  for (const index of collecting) for (const caller of callers[index]) collecting.add(caller);
  return texts.map((_, index) => collecting.has(index));
}
