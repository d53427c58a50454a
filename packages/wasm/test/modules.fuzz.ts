import { expect, it } from "vitest";
import { FUZZING, mutate, randomFrom } from "../../../tooling/test/fuzz.js";
import { GuestError, loadGuest } from "../src/index.js";
import { linkGuest } from "../src/link/index.js";
import { GLOBAL, NAME, TABLE, TOP, guestWith } from "./helpers.js";

const random = randomFrom(FUZZING.seed);

const HEAP = { stress: 1, maxHeapBytes: 2 ** 20 };

async function load(bytes) {
  using guest = await loadGuest(bytes, { heap: { ...HEAP, verify: true } });
  guest.heap.collect();
}

/** "loaded", "refused", or what is wrong. */
async function endingOf(action) {
  try {
    await action();
    return "loaded";
  } catch (error) {
    return error instanceof GuestError && /^\P{Cc}+$/u.test(error.message) ? "refused" : error.stack;
  }
}

async function expectClearEndings(count, make) {
  const endings = new Set();
  for (let i = 0; i < count; i++) {
    const bytes = make(i);
    endings.add(await endingOf(() => load(bytes))).add(await endingOf(() => linkGuest(bytes, { heap: HEAP })));
  }
  expect(endings).toEqual(new Set(["loaded", "refused"]));
}

const whole = guestWith();

it("loads or refuses a module that is cut anywhere", () =>
  expectClearEndings(whole.length + 1, (length) => whole.subarray(0, length)));

it("loads or refuses a module whose bytes are changed", () => {
  const PIECES = [
    "\0",
    "\x01",
    "\x02",
    "\x03",
    "\x1b",
    "\x40",
    "\x7f",
    "\x80",
    "\xff",
    "\x80\0",
    "\xff\xff\xff\xff\x0f",
  ];
  const text = Buffer.from(whole).toString("latin1");
  return expectClearEndings(600 * FUZZING.scale, () => Buffer.from(mutate(random, text, PIECES), "latin1"));
});

it("loads or refuses a module whose tables hold any numbers", () => {
  const NUMBERS = [0, 1, 2, 3, 511, 512, 8191, 65532, 65536, 2 ** 31, 2 ** 32 - 4, TOP, TABLE, NAME, GLOBAL];
  const vary = (words) => words.map((word) => (random(6) === 0 ? NUMBERS[random(NUMBERS.length)] : word));
  return expectClearEndings(60 * FUZZING.scale, () =>
    guestWith({ descriptor: vary([1, TABLE, 1, GLOBAL, GLOBAL + 4]), row: vary([NAME, 0, 1, 1]) }),
  );
});
