/** With its header and epoch, the largest flat entry fills a slot of 1 KiB. */
export const MAX_FLAT_BYTES: number = 1016;

/** A position in the bytes of flat values. They have no alignment. */
export class FlatReader {
  at: number = 0;
  /** Set while what is read is to be packed again. An `either` then gives its choice with its value. */
  keepsChoices: boolean = false;
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(buffer: ArrayBufferLike) {
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
  }

  /** Steps over so many bytes, and returns where they start. */
  take(count: number): number {
    const { at } = this;
    this.at = at + count;
    return at;
  }
}

/** Where an input is written before the heap has room for it. So nothing is unrooted while its getters run. */
export class FlatWriter extends FlatReader {
  override keepsChoices: boolean = true;
  readonly words: Int32Array;
  /** Set while it holds anything, since a getter or a listener may call back in. */
  isBusy: boolean = false;
  /** The unfinished hash of the last short text. It costs next to nothing while the text is being copied. */
  hash: number = 0;
  #rest: unknown;

  constructor() {
    super(new ArrayBuffer(MAX_FLAT_BYTES));
    this.words = new Int32Array(this.bytes.buffer);
  }

  hasRoom(count: number): boolean {
    return this.at + count <= MAX_FLAT_BYTES;
  }

  /** Gives up on an input. `rest` stands for it from now on, so that no part of it is read twice. */
  stop(rest: unknown): false {
    this.#rest = rest;
    return false;
  }

  takeRest(): unknown {
    const rest = this.#rest;
    this.#rest = undefined;
    return rest;
  }
}
