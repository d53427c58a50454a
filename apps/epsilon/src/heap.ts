import {
  type Global,
  HeapExhaustedError,
  type Mutator,
  NULL,
  type Null,
  type ObjectType,
  type Ref,
  type TypeLayout,
  checkLayout,
} from "@catalpa/alloc";
import { Cursor, Header } from "@catalpa/alloc/layout";
import { GiB, KiB, MiB, checkBytes, readOptions, showBytes } from "@catalpa/pages/checks";
import { obtainMemory } from "@catalpa/pages/internal";
import { FixedHandles, createShadowStack } from "@catalpa/roots";

export interface EpsilonOptions {
  /** The most that can ever be allocated, from 256 KiB to 4 GiB. It costs memory only as it is used. Default: 4 GiB. */
  readonly maxHeapBytes?: number;
  /** The size of the shadow stack, at four bytes a root: 4 KiB to 256 MiB. Default: 1 MiB. */
  readonly stackBytes?: number;
}

/** A heap that never collects, so its totals of collections, survival and live data stay 0. */
export interface EpsilonHeap extends Mutator {
  readonly settings: { readonly maxHeapBytes: number };
  stats(): Record<"collections" | "allocatedBytes" | "survivalRate" | "maxLiveBytes" | "peakHeapBytes", number>;
  /** Counts the objects, and the types that have any, by walking over them all. */
  census(): { readonly types: number; readonly objects: number };
  /** The listener is never called. */
  onCollection(listener: unknown): () => void;
}

/**
 * The memory, by word offset. All types share the one cursor, and objects take exactly their size.
 *
 * ```
 *  ┌──────┬────────┬──────────────┬─────────┬─────────────┐
 *  │ null │ cursor │ shadow stack │ objects │ untouched   │
 *  └──────┴────────┴──────────────┴─────────┴─────────────┘
 * ```
 */
enum Memory {
  Cursor = 4,
  Stack = 16,
}

/** The fast path takes the room as a signed 32-bit difference, so the limit is never further ahead than this. */
const STEP_BYTES = GiB;
/** The last address stays short of 4 GiB, where the cursor would wrap to null. */
const MAX_END = 4 * GiB - 4;

export function createEpsilonHeap(options: EpsilonOptions = {}): EpsilonHeap {
  const given = readOptions(options, ["maxHeapBytes", "stackBytes"]);
  const { maxHeapBytes: wantedBytes = 4 * GiB, stackBytes = MiB } = given;
  const stackWords = Math.floor(checkBytes("stackBytes", stackBytes, 4 * KiB, 256 * MiB) / 4);
  const start = (Memory.Stack + stackWords) * 4;
  const endOf = (heapBytes: number): number => Math.min(MAX_END, start + heapBytes);
  const [memory, maxHeapBytes] = obtainMemory(
    given,
    checkBytes("maxHeapBytes", wantedBytes, 256 * KiB, 4 * GiB),
    endOf,
  );
  const end = endOf(maxHeapBytes);
  memory.setEnd(memory.wasm ? start : end);
  const { words } = memory;
  words[Memory.Cursor + Cursor.Next] = words[Memory.Cursor + Cursor.Limit] = start;
  const next = (): number => words[Memory.Cursor + Cursor.Next] >>> 0;
  const handles = new FixedHandles();
  /** By the number of a type. None has number 0. */
  const slotSizes: number[] = [0];

  return {
    settings: Object.freeze({ maxHeapBytes }),
    words,
    stack: createShadowStack(words, Memory.Stack, stackWords),
    handles,
    disposed: false,
    checkRef: undefined,
    // Nothing is traced or counted, so a store may always write to its own nodes.
    slotWriter: { isOpen: true, pace: () => undefined, canWrite: () => true, note: () => undefined },
    defineType(layout: TypeLayout): ObjectType {
      checkLayout(layout, slotSizes.length - 1);
      const { name, refs, words } = layout;
      const slotBytes = (Header.Words + refs + words) * 4;
      return Object.freeze({
        name,
        refs,
        words,
        header: (slotSizes.push(slotBytes) - 1) << Header.TypeShift,
        slotBytes,
        cursor: Memory.Cursor,
      });
    },
    defineGlobal<T extends Ref | Null>(): Global<T> {
      let held: T | Null = NULL;
      return { get: () => held, set: (ref) => void (held = ref) };
    },
    collect: (): void => undefined,
    refill(type: ObjectType): void {
      if (next() + type.slotBytes > end) {
        const advice = maxHeapBytes < 4 * GiB ? "Allow a larger heap, or run" : "Run";
        throw new HeapExhaustedError(
          `The heap is full at ${showBytes(maxHeapBytes)}, and epsilon never collects. ${advice} a smaller problem.`,
        );
      }
      words[Memory.Cursor + Cursor.Limit] = Math.min(end, next() + STEP_BYTES);
    },
    stats: () => {
      const allocatedBytes = next() - start;
      return {
        collections: 0,
        allocatedBytes,
        survivalRate: 0,
        maxLiveBytes: 0,
        peakHeapBytes: Memory.Stack * 4 + allocatedBytes + handles.bytes,
      };
    },
    census() {
      const isUsed = new Uint8Array(slotSizes.length);
      let objects = 0;
      for (let word = start / 4, last = next() / 4; word < last; objects++) {
        const type = words[word] >>> Header.TypeShift;
        isUsed[type] = 1;
        word += slotSizes[type] / 4;
      }
      return { types: isUsed.reduce((sum, one) => sum + one), objects };
    },
    onCollection: () => (): void => undefined,
  };
}
