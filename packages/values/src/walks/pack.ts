import type { Handle, Ref } from "@catalpa/alloc";
import type { Codec, Item, LeafCodec, Packer } from "../codecs/codec.js";
import { Mismatch, ValueError } from "../errors.js";
import type { Runtime } from "../lifetimes/runtime.js";
import { Value, codecOf, refOf } from "../views/value.js";
import { HEAVY, Memo, isLong, memoKey } from "./memo.js";

/** Beyond this many words, the unfinished parts of a deep input wait in handles, which pin nothing and have no limit. */
const MAX_STACK_WORDS = 256;
const MAX_SHARED = 1024;
/** A long path keeps this many steps at each end. */
const PATH_END_STEPS = 8;

/** An input that is already a scalar or a pinned reference of the right type. */
export class Packed {
  constructor(readonly item: Item) {}
}

interface Frame {
  readonly codec: Codec;
  readonly input: unknown;
  readonly packer: Packer;
  readonly workBefore: number;
  parked: Handle<Ref>[] | undefined;
}

function pathOf(root: string, frames: readonly Frame[]): string {
  const steps = frames.map(({ packer }) => packer.label()).filter((step) => step !== "");
  if (steps.length > 2 * PATH_END_STEPS) steps.splice(PATH_END_STEPS, steps.length - 2 * PATH_END_STEPS, "…");
  return root + steps.join("");
}

/** One input on its way into the heap: a walk of any depth, which checks each part against its type. */
export class Packing {
  readonly #runtime: Runtime;
  readonly #frames: Frame[] = [];
  #work: number = 0;
  /** The heavy objects of the input that have been packed, and the handles on what they became. */
  #memo: Memo<unknown, { input: unknown; handle: Handle<Ref> }> | undefined;
  #remembered: Handle<Ref>[] | undefined;
  #shared: Map<string, Handle<Ref>> | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  run(codec: Codec, input: unknown, root: string): Item {
    const { stack } = this.#runtime.memory;
    const { depth } = stack;
    try {
      return this.#walk(codec, input, depth);
    } catch (error) {
      const thrown =
        error instanceof Mismatch ? new ValueError(pathOf(root, this.#frames) + error.step, error.message) : error;
      this.#abandon();
      throw thrown;
    } finally {
      stack.unwind(depth);
      this.#forget();
      this.#shared?.forEach((handle) => this.#runtime.release(handle));
    }
  }

  /** What `create` made for `key` earlier in this walk, or else what it makes now. */
  shared(key: string, create: () => Ref): Ref {
    const { handles } = this.#runtime;
    const handle = (this.#shared ??= new Map()).get(key);
    if (handle !== undefined) return handles.get(handle);
    const ref = create();
    if (this.#shared.size < MAX_SHARED) this.#shared.set(key, handles.create(ref));
    return ref;
  }

  #walk(codec: Codec, input: unknown, bottom: number): Item {
    const frames = this.#frames;
    const { stack } = this.#runtime.memory;
    for (let frame: Frame | undefined; ; { codec, input } = frame.packer) {
      const begun = this.#begin(codec, input);
      if (typeof begun === "object") {
        const parent = frame;
        frames.push((frame = { codec, input, packer: begun, workBefore: this.#work++, parked: undefined }));
        if (parent && stack.depth - bottom > MAX_STACK_WORDS) this.#park(parent);
        begun.base = stack.depth;
      } else if (frame) {
        frame.packer.accept(begun);
      } else {
        return begun;
      }

      while (!this.#next(frame.packer)) {
        const ref = frame.packer.finish();
        stack.unwind(frame.packer.base);
        frames.pop();
        if (frames.length === 0) return ref;
        if (this.#work - frame.workBefore >= HEAVY) this.#remember(frame.codec, frame.input, ref);
        frame = frames[frames.length - 1];
        if (frame.parked) this.#unpark(frame, frame.parked);
        frame.packer.accept(ref);
      }
    }
  }

  #next(packer: Packer): boolean {
    if (packer.isVolatile) this.#forget();
    return packer.next();
  }

  #begin(codec: Codec, input: unknown): Item | Packer {
    if (typeof input === "object" && input !== null) {
      if (input instanceof Packed) return input.item;
      if (input instanceof Value) {
        const ref = refOf(input, this.#runtime);
        if (codecOf(input) === codec) return ref;
      }
      this.#checkAcyclic(codec, input);
    }
    const known = this.#memo?.get(codec, memoKey(input));
    if (known !== undefined && known.input === input) {
      this.#work += HEAVY;
      return this.#runtime.handles.get(known.handle);
    }
    const begun = (codec.isLeaf ? undefined : codec.packFlat?.(input)) ?? codec.pack(input, this);
    const isHeavy = typeof begun === "number" && isLong(input);
    this.#work += isHeavy ? HEAVY : 1;
    if (isHeavy) this.#remember(codec, input, begun as Ref);
    return begun;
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

  #remember(codec: Codec, input: unknown, ref: Ref): void {
    const handle = this.#runtime.handles.create(ref);
    (this.#remembered ??= []).push(handle);
    (this.#memo ??= new Memo()).set(codec, memoKey(input), { input, handle });
  }

  #forget(): void {
    this.#remembered?.forEach((handle) => this.#runtime.release(handle));
    this.#remembered = this.#memo = undefined;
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
  return codec.packFlat?.(input) ?? new Packing(codec.runtime).run(codec, input, root);
}

/** Like `pack`, for a value that is only to be hashed or compared. */
export function probe(codec: Codec, input: unknown, root: string): Item {
  return codec.isLeaf ? packLeaf(codec, "probe", input, root) : pack(codec, input, root);
}

function packLeaf(codec: LeafCodec, method: "pack" | "probe", input: unknown, root: string): Item {
  try {
    return method === "pack" ? codec.pack(input) : codec.probe(input);
  } catch (error) {
    throw error instanceof Mismatch ? new ValueError(root, error.message) : error;
  }
}
