// A function has one frame on the linear stack, with a slot for each local that is needed after some call that could collect. A root
// stays in place, so its local stays good. The frame is opened by the first such call on a path, and closed after the last.
//
//  ┌────────────────────────┬────────┬────────┬─────────┬──────────────
//  │ pushed for a refill    │ slot   │ slot   │ padding │ the caller's …
//  └────────────────────────┴────────┴────────┴─────────┴──────────────
//                           ↑ the stack pointer, while the frame is open
//
// A refill is rare, so it does not open the frame. It pushes what the frame lacks, and pops that again.
//
// Invariant: during a call that could collect, each word of an open frame is zero or holds a local that is still needed.

import { Op, Type, constant, indexed, load, sizeOf, store, zero } from "../binary/opcodes.js";

export interface Local {
  readonly index: number;
  readonly type: Type;
}

/**
 * An engine saves what is live across a call even on the paths that make none. So locals that were pushed are read back. For fewer
 * than this, that has measured slower.
 */
const MIN_READ_BACK = 3;

enum Openness {
  Closed,
  Open,
  /** It depends on the path, or an exception has left the stack pointer anywhere below. */
  Unknown,
}

/** A word of the frame is known to be one of these, or to hold part of the local with that number. */
enum Word {
  Zero = -1,
  Stale = -2,
}

/** What is known at one point of a function, on all paths to it. */
export class Knowledge {
  openness: Openness = Openness.Closed;
  readonly words: Int32Array;

  constructor(words: Int32Array) {
    this.words = words;
  }

  copy(): Knowledge {
    return Object.assign(new Knowledge(this.words.slice()), { openness: this.openness });
  }

  /** Keeps only what holds on another path too. Returns whether that is less. */
  meet({ openness, words }: Knowledge): boolean {
    let isLess = this.openness !== openness && this.openness !== Openness.Unknown;
    if (isLess) this.openness = Openness.Unknown;
    this.words.forEach((word, i) => {
      if (word === words[i] || word === Word.Stale) return;
      this.words[i] = Word.Stale;
      isLess = true;
    });
    return isLess;
  }
}

function wordsOf({ type }: Local): number {
  return sizeOf(type) / 4;
}

/** Gives each local the lowest words that none has which is needed at one of the same calls. */
function placeSlots(calls: readonly (readonly Local[])[]): Map<Local, number> {
  const taken = new Map<Local, Set<number>[]>();
  for (const locals of calls) {
    const words = new Set<number>();
    for (const local of locals) (taken.get(local) ?? (taken.set(local, []).get(local) as Set<number>[])).push(words);
  }
  const slots = new Map<Local, number>();
  for (const [local, sets] of taken) {
    const own = Array.from({ length: wordsOf(local) }, (_, i) => i);
    let first = 0;
    while (sets.some((words) => own.some((i) => words.has(first + i)))) first++;
    for (const words of sets) for (const i of own) words.add(first + i);
    slots.set(local, first);
  }
  return slots;
}

export interface FrameOptions {
  readonly stackPointer: number;
  /** The frame, and what is pushed, are multiples of so many bytes. */
  readonly alignment: number;
  /** Whether it is open from the function's entry to its exit. */
  readonly isAlwaysOpen: boolean;
  /** The locals that hold the frame's address, and that of what is pushed. They are asked for only if they are used. */
  frameLocal(): number;
  pushLocal(): number;
}

/** Each method returns code, and has what is known follow that code. */
export class Frame {
  readonly words: number;
  readonly #slots: ReadonlyMap<Local, number>;
  readonly #slotsByIndex: ReadonlyMap<number, Local>;
  readonly #options: FrameOptions;
  /** Whether some code needs the frame's address on a path on which nothing may have opened it. */
  #needsAddress: boolean = false;

  /** @param slots By local, its first word. */
  constructor(slots: ReadonlyMap<Local, number>, options: FrameOptions) {
    const end = [...slots].reduce((most, [local, first]) => Math.max(most, first + wordsOf(local)), 0);
    this.#slots = slots;
    this.#slotsByIndex = new Map([...slots.keys()].map((local) => [local.index, local]));
    this.#options = options;
    this.words = this.#aligned(end * 4) / 4;
  }

  /** @param calls What is needed at each call that opens it. */
  static sharingSlots(calls: readonly (readonly Local[])[], options: FrameOptions): Frame {
    return new Frame(placeSlots(calls), options);
  }

  static withOwnSlots(locals: Iterable<Local>, options: FrameOptions): Frame {
    let end = 0;
    return new Frame(new Map([...locals].map((local) => [local, (end += wordsOf(local)) - wordsOf(local)])), options);
  }

  /** What is known at the function's entry, after the code of {@link enter}. */
  atEntry(): Knowledge {
    const known = new Knowledge(new Int32Array(this.words).fill(Word.Stale));
    if (this.#options.isAlwaysOpen && this.words > 0) known.openness = Openness.Open;
    return known;
  }

  /** The code at the function's entry. Ask for it last. */
  enter(): number[] {
    if (this.#options.isAlwaysOpen && this.words > 0) return this.#open();
    return this.#needsAddress
      ? [...this.#below(this.words * 4), ...indexed(Op.LocalSet, this.#options.frameLocal())]
      : [];
  }

  noteHandler(known: Knowledge): void {
    if (!this.#options.isAlwaysOpen && this.words > 0) known.openness = Openness.Unknown;
  }

  noteWrite(known: Knowledge, index: number): void {
    const local = this.#slotsByIndex.get(index);
    if (local && this.#holds(known, local)) this.#note(known, local, Word.Stale);
  }

  /** Stores a local that has just been written, if it has a slot. */
  mirror(index: number): number[] {
    const local = this.#slotsByIndex.get(index);
    return local ? this.#store(local) : [];
  }

  /**
   * Before a call that could collect.
   * @param isNeededLater Whether a later call may need the frame open.
   */
  fill(known: Knowledge, needed: readonly Local[], isNeededLater: boolean): number[] {
    const mayStayOpen = this.#options.isAlwaysOpen || (isNeededLater && known.openness === Openness.Open);
    return needed.length === 0 && !mayStayOpen ? this.close(known) : this.hold(known, needed);
  }

  /** Opens it, with these locals in it and nothing else. */
  hold(known: Knowledge, needed: readonly Local[]): number[] {
    const code = [this.#ensureOpen(known)];
    for (const local of needed) {
      if (!this.#holds(known, local)) code.push(this.#store(local));
      this.#note(known, local, local.index);
    }
    return [...code.flat(), ...this.#clearOthers(known, needed, Word.Zero)];
  }

  /** The code before a refill, and after it. */
  pushAround(known: Knowledge, needed: readonly Local[]): [push: number[], pop: number[]] {
    this.#needsAddress ||= known.openness === Openness.Unknown;
    const clear = known.openness === Openness.Closed ? [] : this.#clearOthers(known, needed, Word.Stale);
    const missing = needed.filter((local) => !this.#holds(known, local));
    if (missing.length === 0) return [clear, []];
    const pushed = Frame.withOwnSlots(missing, {
      ...this.#options,
      isAlwaysOpen: false,
      frameLocal: this.#options.pushLocal,
    });
    const own = pushed.atEntry();
    const reads = (missing.length < MIN_READ_BACK ? [] : missing).flatMap((local) => [
      ...pushed.#address(),
      ...load(local.type, pushed.#offsetOf(local)),
      ...indexed(Op.LocalSet, local.index),
    ]);
    return [
      [...clear, ...pushed.hold(own, missing)],
      [...reads, ...pushed.close(own)],
    ];
  }

  /** After the last call that needs it. It does nothing to a frame that is always open. */
  close(known: Knowledge): number[] {
    return this.#options.isAlwaysOpen ? [] : this.leave(known);
  }

  /** Before the function returns. */
  leave(known: Knowledge): number[] {
    if (known.openness === Openness.Closed) return [];
    this.#needsAddress ||= known.openness === Openness.Unknown;
    known.openness = Openness.Closed;
    known.words.fill(Word.Stale);
    return [
      ...this.#address(),
      ...constant(this.words * 4),
      Op.I32Add,
      ...indexed(Op.GlobalSet, this.#options.stackPointer),
    ];
  }

  #ensureOpen(known: Knowledge): number[] {
    const { openness } = known;
    if (openness === Openness.Open || this.words === 0) return [];
    known.openness = Openness.Open;
    if (openness === Openness.Closed) return this.#open();
    this.#needsAddress = true;
    return [...this.#address(), ...indexed(Op.GlobalSet, this.#options.stackPointer)];
  }

  #open(): number[] {
    const { frameLocal, stackPointer } = this.#options;
    return [
      ...this.#below(this.words * 4),
      ...indexed(Op.LocalTee, frameLocal()),
      ...indexed(Op.GlobalSet, stackPointer),
    ];
  }

  /** Zeroes the words that may hold anything but these locals, two at a time where it can, and notes them as `noted`. */
  #clearOthers({ words }: Knowledge, kept: readonly Local[], noted: Word): number[] {
    const indices = new Set(kept.map(({ index }) => index));
    const isOther = (word: number): boolean =>
      word < words.length && words[word] !== Word.Zero && !indices.has(words[word]);
    const code: number[][] = [];
    for (let word = 0; word < words.length; word++) {
      if (!isOther(word)) continue;
      const type = isOther(word + 1) ? Type.I64 : Type.I32;
      code.push(this.#address(), zero(type), store(type, word * 4));
      words[word] = noted;
      if (type === Type.I64) words[++word] = noted;
    }
    return code.flat();
  }

  #holds({ words }: Knowledge, local: Local): boolean {
    const first = this.#slots.get(local);
    return first !== undefined && words.subarray(first, first + wordsOf(local)).every((word) => word === local.index);
  }

  #note({ words }: Knowledge, local: Local, word: number): void {
    const first = this.#slots.get(local) as number;
    words.fill(word, first, first + wordsOf(local));
  }

  #store(local: Local): number[] {
    return [...this.#address(), ...indexed(Op.LocalGet, local.index), ...store(local.type, this.#offsetOf(local))];
  }

  #offsetOf(local: Local): number {
    return (this.#slots.get(local) as number) * 4;
  }

  #address(): number[] {
    return indexed(Op.LocalGet, this.#options.frameLocal());
  }

  #below(bytes: number): number[] {
    return [...indexed(Op.GlobalGet, this.#options.stackPointer), ...constant(bytes), Op.I32Sub];
  }

  #aligned(bytes: number): number {
    return Math.ceil(bytes / this.#options.alignment) * this.#options.alignment;
  }
}
