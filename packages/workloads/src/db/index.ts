// After db of SPECjvm98: random operations on an address book of a few hundred entries.

import { CHECKSUM_START, addTextToChecksum, showChecksum } from "../digest.js";
import { oncePerHeap } from "../frames.js";
import { seededRandom } from "../random.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "../workload.js";
import { type Database, FIELDS } from "./database.js";
import { databaseOn } from "./on-heap.js";
import { plainDatabase } from "./plain.js";

const SIZE = { meaning: "operations", default: 400_000, min: 0, max: 1_000_000_000 };
/** The book hovers at this many entries, which is about the paper's live data. */
const ENTRIES = 250;
const VALUES_PER_FIELD = 1000;
const LINES_PER_PAGE = 4;
const SYLLABLES = ["al", "ber", "cor", "dun", "el", "fen", "gar", "hol", "is", "jor", "kel", "lum", "mor", "nes", "ov"];

/** Of each thousand operations, those below each number are of that kind or an earlier one. */
enum Mix {
  Sort = 2,
  Format = 40,
  Find = 300,
  Modify = 650,
  AddOrRemove = 1000,
}

function play(database: Database, context: WorkloadContext): string {
  const operations = checkSize(context, SIZE);
  const random = seededRandom(5);
  const word = (): string => Array.from({ length: 2 + random(3) }, () => SYLLABLES[random(SYLLABLES.length)]).join("");
  const values = FIELDS.map(() => Array.from({ length: VALUES_PER_FIELD }, () => `${word()} ${word()}`));
  const anyValue = (field: number): string => values[field][random(VALUES_PER_FIELD)];
  let checksum = CHECKSUM_START;

  repeat(context, operations, () => {
    const choice = random(Mix.AddOrRemove);
    const count = database.count();
    const position = random(count);
    const field = 1 + random(FIELDS.length - 1);
    if (choice < Mix.Sort) {
      database.sort(field);
    } else if (choice < Mix.Format) {
      checksum = addTextToChecksum(checksum, database.format(position, Math.min(count, position + LINES_PER_PAGE)));
    } else if (choice < Mix.Find) {
      checksum = addTextToChecksum(checksum, database.find(anyValue(0), field));
    } else if (choice < Mix.Modify && count > 0) {
      database.modify(position, field, anyValue(field));
    } else if (count < ENTRIES) {
      database.add(FIELDS.map((_, i) => anyValue(i)));
    } else {
      database.remove(position);
    }
  });
  context.print?.(`${database.count()} entries after ${operations} operations`);
  return showChecksum(addTextToChecksum(checksum, database.format(0, database.count())));
}

const boundDatabase = oncePerHeap(databaseOn);

export const db: TwinWorkload = {
  name: "db",
  description: "Adds, removes, modifies, finds, sorts and formats the entries of an address book",
  size: SIZE,
  run: (heap, context) =>
    heap.stack.frame(() => {
      const database = boundDatabase(heap);
      database.open();
      return play(database, context);
    }),
  runPlain: (context) => play(plainDatabase(), context),
};
