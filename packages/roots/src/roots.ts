import { HeapExhaustedError, type Null, type Ref, type ShadowStack, type SlotWriter, type Space } from "@catalpa/alloc";
import { Block } from "@catalpa/alloc/internal";
import { Work } from "@catalpa/alloc/layout";
import { KiB, MiB, checkBytes } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";
import { List } from "@catalpa/pages/layout";
import { type Core, createCore } from "./core.generated.js";
import { Globals, MAX_GLOBALS } from "./globals.js";
import { HandleTable } from "./handle-table.js";
import { Root } from "./layout.js";
import { RootSet, type Words } from "./root-set.js";
import { createCoreStack } from "./shadow-stack.js";
import { type SlicedRoots, createSlicedRoots } from "./sliced-roots.js";
import { SlotLog } from "./slot-log.js";
import { type WeakRoots, createWeakRoots } from "./weak-roots.js";

export interface RootsOptions {
  /** Throw if a root source reports an address that has no object. A space in stress mode always does. Default: false. */
  readonly checkSources?: boolean;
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
  readonly weak: WeakRoots;
  /** The slot log, which is a mutator's `slotWriter`. Set `isOpen` to false while a pause runs the user's code. */
  readonly slots: SlotWriter & { isOpen: boolean };
  readonly set: RootSet;
  readonly sliced: SlicedRoots;
  /** The words that a root strategy is shown: those of the stack, and then those of the globals. */
  readonly candidates: Words;
  /** @internal */
  readonly core: Core;
  /** @internal */
  readonly block: Block<Root>;

  /** The `tableBytes` that a space needs for roots with a stack of this size. */
  static tableBytes(stackBytes?: number): number {
    return checkStackBytes(stackBytes) + MAX_GLOBALS * 4 + 16 * KiB;
  }

  constructor(
    space: Space,
    { stackBytes, onDue = (): void => undefined, makeRoom = noRoom, checkSources = false }: RootsOptions = {},
  ) {
    checkArgument("Roots", "a Space", space, "nursery");
    const { pages, words } = space;
    const { tables } = pages;
    const capacity = Math.floor(checkStackBytes(stackBytes) / 4);
    const imports = {
      rootBlock: tables.growing(Root.Words),
      stackBase: tables.growing(capacity),
      globalsBase: tables.growing(MAX_GLOBALS),
      handleDirectory: tables.growing(pages.core.heapPages + 1),
    };
    const core = (this.core = createCore(pages.memory, { imports, pages: pages.core, alloc: space.core }));
    const block = (this.block = new Block(pages.memory, core.rootBlock));
    block.set(Root.Previous, core.listAt(Root.RootLists));
    block.set(Root.Current, core.listAt(Root.RootLists + List.Words));
    block.set(Root.Log, core.listAt(Root.LogLists));
    block.set(Root.FrozenLog, core.listAt(Root.LogLists + List.Words));
    block.set(Root.DueChanges, Math.ceil(space.nursery.bytes / Work.BytesPerChange));

    const depthWord = (core.rootBlock >>> 2) + Root.Depth;
    const stack = (this.stack = createCoreStack(words, core.stackBase >>> 2, capacity, depthWord));
    const globals = (this.globals = new Globals(space, core));
    this.candidates = {
      get length(): number {
        return stack.depth + globals.count;
      },
      at: (index: number): number => (index < stack.depth ? stack.get(index) : globals.at(index - stack.depth)),
    };
    this.set = new RootSet(space, core, this.candidates, checkSources || space.core.isStressed !== 0);
    this.sliced = createSlicedRoots(core, this.set);
    this.weak = createWeakRoots(space, core);
    const protecting =
      (collect: () => void) =>
      (protect: Ref | Null): void =>
        stack.frame(() => {
          stack.push(protect);
          collect();
        });
    this.handles = new HandleTable(space, core, { onDue: protecting(onDue), makeRoom: protecting(makeRoom) });
    this.slots = new SlotLog(space, core, onDue);
  }
}
