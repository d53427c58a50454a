import { type Handles, type ObjectType, Space } from "@catalpa/alloc";
import { Block, type SpacePlacement, instantiateKernel } from "@catalpa/alloc/internal";
import { type CollectorQueue, type DeadQueue, ReleaseWorker, queueFor } from "@catalpa/rc";
import { Roots } from "@catalpa/roots";
import { Tracer } from "@catalpa/young";
import { CheckedHandles } from "./checked-handles.js";
import { type Core, type Imports, createCore } from "./core.generated.js";
import type { Extension } from "./extension.js";
import { type Stacks, stacksFor } from "./headroom.js";
import { type Host, createHooks, hooksFor } from "./hooks.js";
import { KERNEL } from "./kernel.generated.js";
import { Failure, Gc, type Hook, Need, State } from "./layout.js";
import { type CollectorSettings, type HeapOptions, settingsOf } from "./options.js";
import { errorFor } from "./refusals.js";
import { Reporter } from "./reporter.js";
import { verifyHeap } from "./verify/index.js";
import { WARM_UP_SLICE_BYTES, warmUp } from "./warm-up.js";

/** Builds the layers of one heap, and the core that collects it. The core does the work, and this gives it what it imports. */
export class Collector implements Host {
  readonly settings: CollectorSettings;
  readonly space: Space;
  readonly roots: Roots;
  readonly tracer: Tracer;
  readonly queue: CollectorQueue;
  readonly background: ReleaseWorker | undefined;
  /** The table, as the program sees it. */
  readonly handles: Handles;
  readonly address: number;
  readonly block: Block<Gc>;
  readonly stacks: Stacks;
  readonly reporter: Reporter;
  readonly core: Core;
  extension: Extension | undefined;
  guestError: Host["guestError"];
  isDisposed: boolean = false;

  /**
   * Checks the values of the options.
   * @param isToRun False for a heap that is made only to be copied, and so needs no warming up.
   */
  constructor(options: HeapOptions, placement?: SpacePlacement, isToRun: boolean = true) {
    const { nurseryBytes, pageBytes, maxHeapBytes, baseAddress, stackBytes, engine } = options;
    const settings = (this.settings = settingsOf(options));
    const { needsWorker } = settings.rcStrategy;
    const sizes = { nurseryBytes, pageBytes, maxHeapBytes, baseAddress, tableBytes: Roots.tableBytes(stackBytes) };
    const backing = needsWorker ? "shared" : options.backing;
    const space = (this.space = new Space({ ...sizes, backing, stress: settings.stress > 0 }, placement));
    const roots = (this.roots = new Roots(space, {
      stackBytes,
      checkSources: settings.verify,
      onDue: () => this.core.handlesAreDue(),
      makeRoom: () => this.core.makeRoom(Need.Handle),
    }));
    this.handles = settings.stress > 0 ? new CheckedHandles(roots.handles) : roots.handles;
    this.tracer = new Tracer(space, engine);
    this.queue = queueFor(space, settings.rcStrategy, engine);
    this.address = space.pages.tables.fixed(Gc.Words);
    this.block = new Block(space.pages.memory, this.address);
    this.stacks = stacksFor(this.tracer.engine);
    this.reporter = new Reporter(this.block);
    this.core = this.#createCore();
    if (isToRun && settings.stress === 0) {
      this.#start(settings.pacing === "sliced" ? WARM_UP_SLICE_BYTES : Infinity, false);
      warmUp(this.core, space, roots);
    }
    this.#start(settings.sliceBytes, settings.adaptsNursery);
    // The worker comes last, so that no wrong option leaves one behind.
    this.background = needsWorker ? new ReleaseWorker(space, this.queue) : undefined;
    this.block.set(Gc.Hooks, hooksFor(this));
  }

  addHook(hook: Hook): void {
    this.block.set(Gc.Hooks, this.block.get(Gc.Hooks) | hook);
  }

  /** The allocation slow path. */
  refill(type: ObjectType): void {
    this.core.refill(this.space.types.numberOf(type));
    this.space.pages.noteUse();
  }

  checkRunning(): void {
    if (this.block.get(Gc.State) !== State.Running) throw errorFor(this, Failure.NotRunning, 0);
  }

  verify(): void {
    const wasBusy = this.background?.needsRecall;
    this.core.recallWorker();
    verifyHeap(this);
    if (wasBusy) this.core.resumeWorker();
  }

  dispose(): void {
    const state = this.block.get(Gc.State);
    if (state === State.Paused || state === State.Ending) this.checkRunning();
    const workerEnded = this.background?.close();
    this.isDisposed = true;
    this.reporter.collectionListeners.all = this.reporter.pauseListeners.all = [];
    this.block.set(Gc.State, State.Disposed);
    this.space.core.suspendNursery();
    this.space.pages.noteUse();
    this.space.pages.memory.dispose(workerEnded);
  }

  #createCore(): Core {
    const { space, roots, tracer } = this;
    const queue = this.queue.builtIn ?? (this.queue as DeadQueue);
    const imports: Imports = {
      ...createHooks(this),
      ...this.stacks,
      gcBlock: this.address,
      readClock: () => performance.now(),
    };
    if (tracer.engine === "wasm")
      return instantiateKernel(space, KERNEL, imports, roots.core, tracer.imports, queue.imports);
    const lower = { pages: space.pages.core, alloc: space.core, roots: roots.core };
    return createCore(space.pages.memory, { imports, ...lower, young: tracer.createCore(), rc: queue.createCore() });
  }

  #start(sliceBytes: number, adaptsNursery: boolean): void {
    const { block, address } = this;
    this.space.words.fill(0, address >>> 2, (address >>> 2) + Gc.Words);
    block.setFloat(Gc.SliceBytes, sliceBytes);
    block.set(Gc.Stress, this.settings.stress);
    block.set(Gc.AdaptsNursery, Number(adaptsNursery));
    this.core.start();
  }
}
