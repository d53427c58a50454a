import { type Handle, type Handles, NULL, type Ref } from "@catalpa/alloc";
import type { ReaderTable } from "./reader-table.js";

/** A pause looks at this many leases, so that their number does not lengthen it. */
const LEASES_PER_PAUSE = 16;
/** Asking whether a thread has ended is a system call, so a lease's readers are asked after no more often than this. */
const PROBE_INTERVAL_MS = 100;

interface Entry {
  readonly handle: Handle;
  probedMs: number;
}

/** The values that one heap keeps alive for other threads. */
export class Leases {
  /** How often a lease or a pin has begun, and how often one has ended. */
  starts: number = 0;
  ends: number = 0;
  readonly #handles: Handles;
  readonly #onChange: () => void;
  /** Those that have waited longest for a look come first. */
  readonly #entries: Map<ReaderTable, Entry> = new Map();
  /** The values that this thread is saving, which must stay where they are too. */
  readonly #pins: Set<readonly Handle[]> = new Set();

  constructor(handles: Handles, onChange: () => void) {
    this.#handles = handles;
    this.#onChange = onChange;
  }

  get count(): number {
    return this.#entries.size;
  }

  get pinCount(): number {
    return this.count + this.#pins.size;
  }

  /** Takes over a handle. */
  add(table: ReaderTable, handle: Handle): void {
    this.#entries.set(table, { handle, probedMs: performance.now() });
    this.starts++;
    this.#onChange();
  }

  /** Call it again when there are more handles. */
  pin(handles: readonly Handle[]): void {
    this.#pins.add(handles);
    this.starts++;
    this.#onChange();
  }

  unpin(handles: readonly Handle[]): void {
    if (this.#pins.delete(handles)) this.#noteEnd();
  }

  forEachRoot(visit: (ref: Ref) => void): void {
    for (const { handle } of this.#entries.values()) visit(this.#handles.get(handle) as Ref);
    for (const handle of [...this.#pins].flat()) {
      const root = this.#handles.get(handle);
      if (root !== NULL) visit(root);
    }
  }

  /** Lets go of the values whose leases are over: of some, or if `isThorough` of all. */
  sweep(isThorough: boolean): void {
    if (this.count === 0) return;
    let left = isThorough ? this.count : Math.min(this.count, LEASES_PER_PAUSE);
    for (const table of this.#entries.keys()) {
      if (left-- === 0) break;
      this.review(table, isThorough);
    }
  }

  review(table: ReaderTable, mustProbe: boolean): void {
    const entry = this.#entries.get(table);
    if (!entry) return;
    const probe = mustProbe || performance.now() - entry.probedMs >= PROBE_INTERVAL_MS;
    if (probe) entry.probedMs = performance.now();
    const isOver = table.isOver(probe);
    this.#entries.delete(table);
    if (!isOver) return void this.#entries.set(table, entry);
    this.#handles.release(entry.handle);
    this.#noteEnd();
  }

  /** Nothing is freed after a heap's disposal, so those who are reading can go on. */
  closeAll(): void {
    for (const table of this.#entries.keys()) table.close();
    this.#entries.clear();
  }

  #noteEnd(): void {
    this.ends++;
    this.#onChange();
  }
}
