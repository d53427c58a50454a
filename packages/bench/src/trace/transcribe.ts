import { InvalidReferenceError, NULL, type ObjectType, type Ref } from "@catalpa/alloc";
import { showAddress } from "@catalpa/alloc/internal";
import { show } from "@catalpa/pages/checks";
import { Paging } from "@catalpa/pages/layout";
import { MAX_SLOT, type TraceEvent } from "./events.js";
import { HASH_START, mix, showHash } from "./hash.js";
import type { History, Mark } from "./history.js";
import { WordTable } from "./word-table.js";

/** What is kept for each slot, by word offset. Slots are linked by their number plus one, so that 0 ends a list. */
enum SlotField {
  Hash = 0,
  /** How many objects are under it, shared ones counted each time; 0 while the slot is null. */
  Weight = 1,
  /** The next slot that is free, or that is to be dropped at the same time. */
  Next = 2,
  Words = 3,
}

const MAX_WEIGHT = 2 ** 31 - 1;
const OBJECTS_PER_REPORT = 16_384;

/**
 * Turns a history into events. An object is in a slot from its birth to its last use, so there is no `get`: a later
 * object finds each of its children in a slot of its own.
 */
class Transcriber {
  readonly #history: History;
  readonly #types: Map<ObjectType, { readonly name: string; readonly number: number }> = new Map();
  readonly #names: Set<string> = new Set();
  /** By address: the object's slot, plus one. */
  readonly #slotOf: WordTable = new WordTable();
  /** By time: the first slot whose last use is then. */
  readonly #dying: WordTable = new WordTable();
  readonly #slots: WordTable = new WordTable();
  #slotCount: number = 0;
  #firstFree: number = 0;

  constructor(history: History) {
    this.#history = history;
  }

  *events(progress?: (share: number) => void): Generator<TraceEvent> {
    const history = this.#history;
    const { marks, length } = history;
    for (let time = 0, mark = 0; ; time++) {
      for (; marks[mark]?.time === time; mark++) yield this.#eventOf(marks[mark]);
      if (time === length) return yield* this.#drop(this.#dying.get(time));

      if (time % OBJECTS_PER_REPORT === 0) progress?.(time / length);
      const ref = history.objectAt(time);
      const type = history.typeOf(ref);
      if (!this.#types.has(type)) yield this.#declare(type);
      // Writing a slot drops what it held, so the new object takes the place of one that ends here.
      const dying = this.#dying.get(time);
      const slot = dying === 0 ? this.#takeSlot() : dying - 1;
      const others = dying === 0 ? 0 : this.#get(slot, SlotField.Next);
      yield this.#create(slot, ref, type);
      // A check costs at most the objects so far, so all of these together cost at most three visits to each object.
      if ((time & (time + 1)) === 0 || time === length - 1) yield this.#check(this.#heaviestSlot());
      if (others !== 0) yield* this.#drop(others);

      const lastUse = history.lastUseOf(ref);
      this.#set(slot, SlotField.Next, lastUse > time ? this.#dying.get(lastUse) : 0);
      if (lastUse > time) this.#dying.set(lastUse, slot + 1);
      else yield* this.#drop(slot + 1);
    }
  }

  #eventOf(mark: Mark): TraceEvent {
    if (mark.kind === "task") return ["task", mark.name];
    if (mark.kind === "collect") return ["collect"];
    if (mark.ref !== NULL) return this.#check(this.#find(mark.ref));
    return ["check", this.#firstFree === 0 ? this.#slotCount : this.#firstFree - 1, showHash(0)];
  }

  /** A heap may have several types of one name, and a trace may not. */
  #declare(type: ObjectType): TraceEvent {
    const number = this.#types.size;
    let { name } = type;
    while (this.#names.has(name)) name += `#${number}`;
    this.#names.add(name);
    this.#types.set(type, { name, number });
    return ["type", name, type.refs, type.words];
  }

  #create(slot: number, ref: Ref, type: ObjectType): TraceEvent {
    const { name, number } = this.#types.get(type) as { name: string; number: number };
    const event: ["new", number, string, ...(number | null)[]] = ["new", slot, name];
    let hash = mix(HASH_START, number);
    let weight = 1;
    for (let field = 0; field < type.refs + type.words; field++) {
      const word = field < type.refs ? this.#history.childOf(ref, field) : this.#history.fieldOf(ref, field);
      if (field >= type.refs || word === NULL) {
        event.push(field < type.refs ? null : word);
        hash = mix(hash, word);
        continue;
      }
      const child = this.#find(word as Ref);
      if (child < 0) {
        const what = `Reference ${field} of a ${show(name)} is ${showAddress(word)}`;
        throw new InvalidReferenceError(`${what}, which is no object that was made before it.`);
      }
      event.push(child);
      hash = mix(hash, this.#get(child, SlotField.Hash));
      weight += this.#get(child, SlotField.Weight);
    }
    this.#slotOf.set(ref >>> Paging.MinSlotShift, slot + 1);
    this.#set(slot, SlotField.Hash, hash);
    this.#set(slot, SlotField.Weight, Math.min(MAX_WEIGHT, weight));
    return event;
  }

  #check(slot: number): TraceEvent {
    return ["check", slot, showHash(this.#get(slot, SlotField.Hash))];
  }

  #heaviestSlot(): number {
    let heaviest = 0;
    for (let slot = 1; slot < this.#slotCount; slot++) {
      if (this.#get(slot, SlotField.Weight) > this.#get(heaviest, SlotField.Weight)) heaviest = slot;
    }
    return heaviest;
  }

  *#drop(link: number): Generator<TraceEvent> {
    while (link !== 0) {
      const slot = link - 1;
      yield ["drop", slot];
      link = this.#get(slot, SlotField.Next);
      this.#set(slot, SlotField.Weight, 0);
      this.#set(slot, SlotField.Next, this.#firstFree);
      this.#firstFree = slot + 1;
    }
  }

  #takeSlot(): number {
    if (this.#firstFree === 0) {
      if (this.#slotCount < MAX_SLOT) return this.#slotCount++;
      throw new RangeError(`The program needs more than ${MAX_SLOT} objects at once, and a trace has no more slots.`);
    }
    const slot = this.#firstFree - 1;
    this.#firstFree = this.#get(slot, SlotField.Next);
    return slot;
  }

  #find(ref: Ref): number {
    return this.#slotOf.get(ref >>> Paging.MinSlotShift) - 1;
  }

  #get(slot: number, field: SlotField): number {
    return this.#slots.get(slot * SlotField.Words + field);
  }

  #set(slot: number, field: SlotField, word: number): void {
    this.#slots.set(slot * SlotField.Words + field, word);
  }
}

export function transcribe(history: History, progress?: (share: number) => void): Iterable<TraceEvent> {
  for (let time = 0; time < history.length; time++) {
    const ref = history.objectAt(time);
    const { refs } = history.typeOf(ref);
    for (let field = 0; field < refs; field++) history.use(history.childOf(ref, field), time);
  }
  return { [Symbol.iterator]: () => new Transcriber(history).events(progress) };
}
