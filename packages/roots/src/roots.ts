import { HeapExhaustedError, type Null, type Ref, type ShadowStack, type Space } from "@catalpa/alloc";
import { KiB, MiB, checkBytes } from "@catalpa/pages/checks";
import { Globals, MAX_GLOBALS } from "./globals.js";
import { HandleTable } from "./handle-table.js";
import { RootSet, type Words } from "./root-set.js";
import { createShadowStack } from "./shadow-stack.js";
import { SlotLog } from "./slot-log.js";

export interface RootsOptions {
  /** The size of the shadow stack, at four bytes a root: 4 KiB to 256 MiB. Default: 1 MiB. */
  readonly stackBytes?: number;
  /** Called when so many handles have changed that it is time to collect, and under stress for each. Default: nothing. */
  readonly onDue?: () => void;
  /** Called when there is no room for another handle. It makes some or throws. Default: it throws. */
  readonly makeRoom?: () => void;
}

function checkStackBytes(stackBytes: number = MiB): number {
  return checkBytes("stackBytes", stackBytes, 4 * KiB, 256 * MiB);
}

function noRoom(): never {
  throw new HeapExhaustedError("There is no page left for another handle.");
}

/** Every root of one space: the shadow stack, the globals and the handles. */
export class Roots {
  readonly stack: ShadowStack;
  readonly globals: Globals;
  readonly handles: HandleTable;
  /** @internal */
  readonly slots: SlotLog;
  readonly set: RootSet;
  /** The words of the stack, and then of the globals. @internal */
  readonly candidates: Words;

  /** The `tableBytes` that a space needs for roots with a stack of this size. */
  static tableBytes(stackBytes?: number): number {
    return checkStackBytes(stackBytes) + MAX_GLOBALS * 4 + 16 * KiB;
  }

  constructor(space: Space, { stackBytes, onDue = (): void => undefined, makeRoom = noRoom }: RootsOptions = {}) {
    const { tables } = space.pages;
    const capacity = Math.floor(checkStackBytes(stackBytes) / 4);
    const stack = (this.stack = createShadowStack(space.words, tables.growing(capacity), capacity));
    const globals = (this.globals = new Globals(space));
    this.candidates = {
      get length(): number {
        return stack.depth + globals.count;
      },
      at: (index: number): number => (index < stack.depth ? stack.get(index) : globals.at(index - stack.depth)),
    };
    this.set = new RootSet(space, this.candidates);
    const protecting =
      (collect: () => void) =>
      (protect: Ref | Null): void =>
        stack.frame(() => {
          stack.push(protect);
          collect();
        });
    this.handles = new HandleTable(space, { onDue: protecting(onDue), makeRoom: protecting(makeRoom) });
    this.slots = new SlotLog(space, this.handles, onDue);
  }

  /** The changed handles and slots, as a tracer's movable roots. @internal */
  traceChanged(trace: (word: number) => void): void {
    this.handles.traceChanged(trace);
    this.slots.traceChanged(trace);
  }
}
