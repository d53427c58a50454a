import type { Handle, Ref } from "@catalpa/alloc";
import type { Codec, Runtime } from "../contract/codec.js";
import { compareItems } from "./compare.js";
import { Memo, memoKey } from "./memo.js";

/** After so many parts have been read again, an object that has never been seen to change is taken not to. */
const MAX_REREAD_WORK = 2 ** 22;
const UNWATCHED = -1;

interface Seen {
  readonly input: unknown;
  readonly handle: Handle<Ref>;
  /** When its last reading began. */
  epoch: number;
  /** The outermost second reading in which it was last read. */
  pass: number;
  hasChanged: boolean;
}

/**
 * The heavy objects of one input that have been packed, and what they became, so that shared parts stay shared.
 *
 * An object that is met again may have changed, if the user's code has run meanwhile: a getter may refill one buffer. Looking
 * for such code is slow, so the walk does it only once something has been met again. From then on each run of it starts
 * a new epoch, and an object of an earlier epoch is read again. If it turns out the same, the first copy is used.
 */
export class InputMemo {
  epoch: number = UNWATCHED;
  readonly #runtime: Runtime;
  #memo: Memo<unknown, Seen> | undefined;
  #handles: Handle<Ref>[] = [];
  #openRereads: number = 0;
  #pass: number = 0;
  #rereadWork: number = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  get isWatching(): boolean {
    return this.epoch !== UNWATCHED;
  }

  noteUserCode(): void {
    if (this.isWatching) this.epoch++;
  }

  /** What the input became, or undefined if it is new. After `"reread"`, pack it and call `endReread`. */
  find(codec: Codec, input: unknown): Ref | "reread" | undefined {
    const seen = this.#seenOf(codec, input);
    if (!seen) return undefined;
    if (typeof input === "string" || this.#isTrusted(seen)) return this.#runtime.handles.get(seen.handle);
    this.epoch = Math.max(0, this.epoch);
    if (this.#openRereads++ === 0) this.#pass++;
    return "reread";
  }

  /** @param epoch When the reading began. */
  remember(codec: Codec, input: unknown, ref: Ref, epoch: number): void {
    const handle = this.#runtime.handles.create(ref);
    this.#handles.push(handle);
    (this.#memo ??= new Memo()).set(codec, memoKey(input), {
      input,
      handle,
      epoch,
      pass: this.#pass,
      hasChanged: false,
    });
  }

  /** Returns the copy to use. */
  endReread(codec: Codec, input: unknown, ref: Ref, epoch: number, work: number): Ref {
    const { handles } = this.#runtime;
    if (--this.#openRereads === 0) this.#rereadWork += work;
    const seen = this.#seenOf(codec, input);
    if (!seen) return ref;
    seen.epoch = epoch;
    seen.pass = this.#pass;
    const first = handles.get(seen.handle);
    if (compareItems(codec, first, ref, true) === 0) return first;
    seen.hasChanged = true;
    handles.set(seen.handle, ref);
    return ref;
  }

  forget(): void {
    if (!this.#memo) return;
    for (const handle of this.#handles) this.#runtime.release(handle);
    this.#handles = [];
    this.#memo = undefined;
  }

  #seenOf(codec: Codec, input: unknown): Seen | undefined {
    const seen = this.#memo?.get(codec, memoKey(input));
    return seen?.input === input ? seen : undefined;
  }

  /** Within one second reading each object is read once, or diamonds behind getters would take exponential time. */
  #isTrusted({ input, epoch, pass, hasChanged }: Seen): boolean {
    if (this.isWatching && epoch === this.epoch) return true;
    if (hasChanged || ArrayBuffer.isView(input)) return false;
    return (this.#openRereads > 0 && pass === this.#pass) || this.#rereadWork > MAX_REREAD_WORK;
  }
}
