import type { Handle, Ref } from "@catalpa/alloc";
import type { Codec, Item, LeafCodec, Packer, Packing, Runtime } from "../contract/codec.js";
import { Mismatch, withPath } from "../contract/errors.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { InputMemo } from "./input-memo.js";
import { HEAVY, Memo, isLong } from "./memo.js";
import { UserCodeFinder, isProxy } from "./user-code.js";

/** Beyond this many words, the unfinished parts of a deep input wait in handles, which pin nothing and have no limit. */
const MAX_STACK_WORDS = 256;
const MAX_SHARED = 1024;
/** A long path keeps this many steps at each end. */
const PATH_END_STEPS = 8;
/**
 * Data that exists may be nested to any depth. Getters, iterators and proxies can make up levels without end, so from some
 * depth on those levels are counted. Where a proxy cannot be told, all levels are.
 */
const UNCOUNTED_DEPTH = 1024;
const MAX_MADE_UP_LEVELS = 250_000;
const MAX_DEPTH = isProxy ? Infinity : 2 ** 22;

/** An input that is already a scalar or a pinned reference of the right type. */
export class Packed {
  constructor(readonly item: Item) {}
}

interface Frame {
  readonly codec: Codec;
  readonly input: unknown;
  readonly packer: Packer;
  readonly workBefore: number;
  readonly epoch: number;
  readonly isReread: boolean;
  /** Whether reading the input runs the user's code, once that has been asked. */
  hasUserCode: boolean | undefined;
  madeUpLevels: number;
  parked: Handle<Ref>[] | undefined;
}

function pathOf(root: string, frames: readonly Frame[]): string {
  const steps = frames.map(({ packer }) => packer.label()).filter((step) => step !== "");
  if (steps.length > 2 * PATH_END_STEPS) steps.splice(PATH_END_STEPS, steps.length - 2 * PATH_END_STEPS, "…");
  return root + steps.join("");
}

/** One input on its way into the heap: a walk of any depth, which checks each part against its type. */
class PackingWalk implements Packing {
  readonly #runtime: Runtime;
  readonly #frames: Frame[] = [];
  #work: number = 0;
  readonly #memo: InputMemo;
  #userCode: UserCodeFinder | undefined;
  #shared: Map<string, Handle<Ref>> | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#memo = new InputMemo(runtime);
  }

  run(codec: Codec, input: unknown, root: string): Item {
    const { stack } = this.#runtime.memory;
    const { depth } = stack;
    try {
      return this.#walk(codec, input, depth);
    } catch (error) {
      const thrown = error instanceof Mismatch ? withPath(error, pathOf(root, this.#frames)) : error;
      this.#abandon();
      throw thrown;
    } finally {
      stack.unwind(depth);
      this.#memo.forget();
      this.#shared?.forEach((handle) => this.#runtime.release(handle));
    }
  }

  get isWatching(): boolean {
    return this.#memo.isWatching;
  }

  shared(key: string, create: () => Ref): Ref {
    const { handles } = this.#runtime;
    const handle = (this.#shared ??= new Map()).get(key);
    if (handle !== undefined) return handles.get(handle);
    const ref = create();
    if (this.#shared.size < MAX_SHARED) this.#shared.set(key, handles.create(ref));
    return ref;
  }

  longField(codec: LeafCodec, input: unknown, record: object): Item {
    this.#noteReading(record);
    return this.#begin(codec, input) as Item;
  }

  #walk(codec: Codec, input: unknown, bottom: number): Item {
    const frames = this.#frames;
    const { stack } = this.#runtime.memory;
    for (let frame: Frame | undefined; ; { codec, input } = frame.packer) {
      const begun = this.#begin(codec, input);
      if (typeof begun === "object") {
        const parent = frame;
        frames.push((frame = begun));
        if (parent && frames.length > UNCOUNTED_DEPTH) this.#checkDepth(frame, parent);
        if (parent && stack.depth - bottom > MAX_STACK_WORDS) this.#park(parent);
        frame.packer.base = stack.depth;
      } else if (frame) {
        frame.packer.accept(begun);
      } else {
        return begun;
      }

      while (!this.#next(frame)) {
        let ref = frame.packer.finish();
        if (frame.packer.checksInvariant) this.#memo.noteUserCode();
        this.#work += frame.packer.work;
        stack.unwind(frame.packer.base);
        frames.pop();
        if (frames.length === 0) return ref;
        ref = this.#end(frame.codec, frame.input, ref, frame.epoch, frame.isReread, this.#work - frame.workBefore);
        frame = frames[frames.length - 1];
        if (frame.parked) this.#unpark(frame, frame.parked);
        frame.packer.accept(ref);
      }
    }
  }

  #next(frame: Frame): boolean {
    const { stack } = this.#runtime.memory;
    const { depth } = stack;
    // What an iterator hands over may be all that keeps it alive, so none of it is remembered.
    if (frame.packer.isVolatile) this.#memo.forget();
    else if (this.#memo.isWatching && this.#hasUserCode(frame)) this.#memo.noteUserCode();
    const hasMore = frame.packer.next();
    if (stack.depth === depth + frame.packer.pinned) return hasMore;
    throw new Mismatch("has a getter or an iterator that does not leave the shadow stack as it found it");
  }

  /** The packed input, or else the frame in which its parts are to be packed. */
  #begin(codec: Codec, input: unknown): Item | Frame {
    if (typeof input === "object" && input !== null) {
      if (input instanceof Packed) return input.item;
      if (input instanceof Value) {
        const ref = refOf(input, this.#runtime);
        if (codecOf(input) === codec) return ref;
      }
      if (!codec.isLeaf) this.#checkAcyclic(codec, input);
    }
    const known = this.#memo.find(codec, input);
    if (typeof known === "number") {
      this.#work += HEAVY;
      return known;
    }
    const workBefore = this.#work++;
    const { epoch } = this.#memo;
    const isReread = known !== undefined;
    const small = codec.isLeaf ? undefined : codec.packSmall?.(input, this);
    if (small !== undefined) this.#noteReading(input);
    const packer = small ?? codec.pack(input, this);
    if (typeof packer === "object") {
      if (packer.isVolatile && !(input instanceof Value)) this.#runtime.iteratorsRead++;
      return {
        codec,
        input,
        packer,
        workBefore,
        epoch,
        isReread,
        hasUserCode: undefined,
        madeUpLevels: 0,
        parked: undefined,
      };
    }
    if (isLong(input)) this.#work += HEAVY;
    return codec.words > 0 ? packer : this.#end(codec, input, packer as Ref, epoch, isReread, this.#work - workBefore);
  }

  #end(codec: Codec, input: unknown, ref: Ref, epoch: number, isReread: boolean, work: number): Ref {
    if (isReread) return this.#memo.endReread(codec, input, ref, epoch, work);
    if (work >= HEAVY) this.#memo.remember(codec, input, ref, epoch);
    return ref;
  }

  #noteReading(input: unknown): void {
    if (this.#memo.isWatching && (this.#userCode ??= new UserCodeFinder()).isIn(input)) this.#memo.noteUserCode();
  }

  #hasUserCode(frame: Frame): boolean {
    return (frame.hasUserCode ??=
      frame.packer.isVolatile ||
      frame.packer.readsParts ||
      (this.#userCode ??= new UserCodeFinder()).isIn(frame.input));
  }

  #checkDepth(frame: Frame, parent: Frame): void {
    const isMadeUp = frame.input !== parent.input && !(frame.input instanceof Value) && this.#hasUserCode(frame);
    frame.madeUpLevels = parent.madeUpLevels + Number(isMadeUp);
    if (this.#frames.length > MAX_DEPTH)
      throw new Mismatch(`is nested over ${MAX_DEPTH} levels deep, and may have no end`);
    if (frame.madeUpLevels <= MAX_MADE_UP_LEVELS) return;
    throw new Mismatch(
      `is nested over ${MAX_MADE_UP_LEVELS} levels deep through getters, iterators or proxies, and may have no end`,
    );
  }

  /**
   * Brent's method. A cycle sends the walk down a path that repeats for ever, so it is enough to compare each input with
   * one above it, whose depth doubles.
   */
  #checkAcyclic(codec: Codec, input: unknown): void {
    const frames = this.#frames;
    if (frames.length === 0) return;
    const above = frames[(1 << (31 - Math.clz32(frames.length))) - 1];
    if (above.input !== input || above.codec !== codec) return;
    const seen = new Memo<unknown, true>();
    const repeat = frames.findIndex(
      (frame) => seen.get(frame.codec, frame.input) ?? void seen.set(frame.codec, frame.input, true),
    );
    if (repeat >= 0) this.#abandon(repeat);
    throw new Mismatch("contains itself, and values cannot have cycles");
  }

  #park(frame: Frame): void {
    const { handles, memory } = this.#runtime;
    const { base } = frame.packer;
    frame.parked = [];
    for (let slot = base; slot < memory.stack.depth; slot++)
      frame.parked.push(handles.create(memory.stack.get(slot) as Ref));
    memory.stack.unwind(base);
  }

  #unpark(frame: Frame, parked: readonly Handle<Ref>[]): void {
    const { handles, memory } = this.#runtime;
    for (const handle of parked) memory.stack.push(handles.get(handle));
    frame.parked = undefined;
    for (const handle of parked) handles.release(handle);
  }

  /** Gives up the frames from `depth` on. */
  #abandon(depth: number = 0): void {
    for (const { packer, parked } of this.#frames.splice(depth).reverse()) {
      parked?.forEach((handle) => this.#runtime.release(handle));
      try {
        packer.abandon?.();
      } catch {
        // As in a `for … of` loop, the first error is the one that is reported.
      }
    }
  }
}

/** Puts the user's input on the heap. `root` names it in an error. The caller must pin the result. */
export function pack(codec: Codec, input: unknown, root: string): Item {
  if (codec.isLeaf) return packLeaf(codec, "pack", input, root);
  if (input instanceof Value && codecOf(input) === codec) return refOf(input);
  try {
    return codec.packSmall?.(input) ?? new PackingWalk(codec.runtime).run(codec, input, root);
  } catch (error) {
    throw withPath(error, root);
  }
}

/** Like `pack`, for a value that is only to be hashed or compared. */
export function probe(codec: Codec, input: unknown, root: string): Item {
  return codec.isLeaf ? packLeaf(codec, "probe", input, root) : pack(codec, input, root);
}

function packLeaf(codec: LeafCodec, method: "pack" | "probe", input: unknown, root: string): Item {
  try {
    return method === "pack" ? codec.pack(input) : codec.probe(input);
  } catch (error) {
    throw withPath(error, root);
  }
}
