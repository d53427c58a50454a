import { createHeap } from "@catalpa/gc";
import { expect, it } from "vitest";
import { FUZZING, mutate, randomFrom } from "../../../tooling/test/fuzz.js";
import { JsonSyntaxError, parseJson } from "../src/index.js";
import { Scanner } from "../src/scanner.js";

const SAMPLE = String.raw`{"a":[0,-1.25e-3,true,false,null],"b":{"":"\u12aF\"\\/"},"c":[[],{}], "10":10E+2}`;
const PIECES = ["", ...'{}[]:,"\\-+.0159eEtnu \t\n\0\u00a0\ufeff\u2028'];

function outcomeOf(parse, Refusal) {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Refusal) return "refused";
    throw error;
  }
}

/** The error of a scan of one unit at a time, if there is one. */
function errorByUnits(text) {
  const scanner = new Scanner(new Proxy({}, { get: () => () => undefined }));
  try {
    for (const unit of text) scanner.scan(unit, false);
    scanner.scan("", true);
  } catch (error) {
    return error.message;
  }
}

it("accepts just what JSON.parse accepts, and finds the same fault however the text is cut", () => {
  const [heap, random] = [createHeap(), randomFrom(FUZZING.seed)];
  let accepted = 0;
  for (let i = 0; i < 3000 * FUZZING.scale; i++) {
    const text = mutate(random, SAMPLE, PIECES);
    const expected = outcomeOf(() => JSON.parse(text), SyntaxError);
    const read = () => {
      using cell = parseJson(heap, text);
      return cell.toPlain();
    };
    expect(outcomeOf(read, JsonSyntaxError), text).toEqual(expected);
    if (expected === "refused") expect(read).toThrow(errorByUnits(text));
    else accepted += Number(errorByUnits(text) === undefined);
  }
  expect(accepted).toBeGreaterThan(200);
});
