import { InvalidArgumentError } from "commander";
import { expect, it } from "vitest";
import { FUZZING, mutate, randomFrom } from "../../../tooling/test/fuzz.js";
import { parseBytes, parseCount } from "../src/flags.js";

const random = randomFrom(FUZZING.seed);
const pick = (items) => items[random(items.length)];
const UNITS = [["", "b", "B"], ...["k", "m", "g"].map((unit) => [unit, `${unit}b`, `${unit.toUpperCase()}iB`])];
const PIECES = ["", " ", ".", ",", "_", "-", "e9", "0x", "k", "iB", "\n", "\u001b", "٣", "K", "9".repeat(400)];

it("reads every well-formed size and count as what it says", () => {
  for (let round = 0; round < 2000 * FUZZING.scale; round++) {
    const [amount, power] = [random(10 ** random(7)), random(UNITS.length)];
    expect(parseBytes(`${amount}${pick(["", " "])}${pick(UNITS[power])}`)).toBe(amount * 1024 ** power);
    expect(parseCount(amount.toLocaleString("en").replaceAll(",", pick([",", "_", ""])))).toBe(amount);
  }
});

it.each([parseBytes, parseCount])("gives a number or a clear error for any text, %#", (parse) => {
  const endings = new Set();
  for (let round = 0; round < 2000 * FUZZING.scale; round++) {
    const text = mutate(random, pick(["8MiB", "1.5 GB", "512k", "1,000,000", "65536"]), PIECES);
    try {
      const value = parse(text);
      endings.add(Number.isFinite(value) && value >= 0 && !/[-ex]/.test(text) ? "number" : text);
    } catch (error) {
      endings.add(
        error instanceof InvalidArgumentError && /^Give \P{Cc}{1,200}$/u.test(error.message) ? "error" : text,
      );
    }
  }
  expect(endings).toEqual(new Set(["number", "error"]));
});
