import { type Form, extend, formsIn, get, localsOf, replace, set } from "./text.js";

const HALF_BITS: Form = ["i64.const", "32"];

/**
 * An optimizer copies two neighbouring pointers as one `i64`, and Binaryen spills only `i32` locals. So this keeps each
 * `i64` local of a function in flat IR as two halves.
 */
export function splitWideLocals(func: Form): void {
  const parameters = localsOf(func, "param", "i64");
  const wide = [...parameters, ...localsOf(func, "local", "i64")];
  const halves = new Map(wide.map((name, i) => [name, [`$catalpa.low.${i}`, `$catalpa.high.${i}`]]));
  const split = (name: string): Form[] => {
    const [low, high] = halves.get(name) as string[];
    return [set(low, ["i32.wrap_i64", get(name)]), set(high, ["i32.wrap_i64", ["i64.shr_u", get(name), HALF_BITS]])];
  };
  for (const form of formsIn(func)) {
    const name = form[1] as string;
    const [low, high] = halves.get(name) ?? [];
    if (low === undefined) continue;
    if (form[0] === "local.set") replace(form, ["block", [...form], ...split(name)]);
    else if (form[0] === "local.get")
      replace(form, [
        "i64.or",
        ["i64.extend_i32_u", get(low)],
        ["i64.shl", ["i64.extend_i32_u", get(high)], HALF_BITS],
      ]);
  }
  extend(func, [...halves.values()].flat(), parameters.flatMap(split));
}
