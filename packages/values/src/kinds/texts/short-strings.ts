import { compile } from "../../memory/eval.js";

/** Makes the string of so many code units of an array. */
export type StringMaker = (units: Uint8Array | Uint16Array, start: number, length: number) => string;

/** Up to this length there is a call of its own for each. */
const MAX_WRITTEN_OUT = 32;

function makeAnyString(units: Uint8Array | Uint16Array, start: number, length: number): string {
  const codes = new Array<number>(length);
  for (let i = 0; i < length; i++) codes[i] = units[start + i];
  return String.fromCharCode(...codes);
}

/** The fastest way to a short string is one call of `String.fromCharCode` with every unit written out as an argument. */
export function createStringMaker(): StringMaker {
  const makers: StringMaker[] = [];
  const create = (length: number): StringMaker => {
    const codes = Array.from({ length }, (_, i) => `units[start + ${i}]`);
    return compile<StringMaker>(`return (units, start) => String.fromCharCode(${codes});`, {}) ?? makeAnyString;
  };
  for (let length = 0; length <= MAX_WRITTEN_OUT; length++) {
    makers.push((units, start) => (makers[length] = create(length))(units, start, length));
  }
  return (units, start, length) => (length <= MAX_WRITTEN_OUT ? makers[length] : makeAnyString)(units, start, length);
}
