// The host's side of `core/imports.ts`: strategies, root sources, listeners, the worker, the verifier and the extension.

import type { Ref } from "@catalpa/alloc";
import type { Block } from "@catalpa/alloc/internal";
import { kindOf, refuseDeferred } from "@catalpa/pages/internal";
import { List } from "@catalpa/pages/layout";
import {
  type CollectorQueue,
  type ReleaseQueue,
  type ReleaseWorker,
  backgroundRelease,
  budgetedRelease,
} from "@catalpa/rc";
import { checkBudget } from "@catalpa/rc/internal";
import { conservativeRoots } from "@catalpa/roots";
import type { Core, Imports } from "./core.generated.js";
import { HeapStateError, isDetached } from "./errors.js";
import { Failure, Gc, Hook, State } from "./layout.js";
import type { CollectorSettings } from "./options.js";
import { type Refuser, errorFor } from "./refusals.js";
import type { Reporter } from "./reporter.js";
import type { ComposedLayers } from "./verify/census.js";
import { verifyHeap } from "./verify/index.js";

/** What the hooks need of a collector. They are made before its core and its worker, and read those only when they are called. */
export interface Host extends ComposedLayers, Refuser {
  readonly settings: CollectorSettings;
  readonly queue: CollectorQueue;
  readonly block: Block<Gc>;
  readonly reporter: Reporter;
  readonly core: Core;
  readonly background: ReleaseWorker | undefined;
}

type Hooks = Pick<Imports, "refuse" | Extract<keyof Imports, `host${string}`>>;

/** The hooks that a heap's options call for. */
export function hooksFor({ settings, queue, background }: Host): number {
  const hasDefaultBudget = settings.rcStrategy === budgetedRelease || settings.rcStrategy === backgroundRelease;
  return (
    (settings.rootStrategy === conservativeRoots ? 0 : Hook.RootStrategy) |
    (hasDefaultBudget ? 0 : Hook.RcStrategy) |
    (queue.builtIn ? Hook.Queue | Hook.Drops : 0) |
    (settings.stress > 0 ? Hook.Drops : 0) |
    (background ? Hook.Worker : 0) |
    (settings.verify ? Hook.Verifier : 0)
  );
}

function rootHooks(collector: Host): Pick<Hooks, Extract<keyof Hooks, `${string}${"Roots" | "Sources"}`>> {
  const { block, settings } = collector;
  const { set } = collector.roots;
  // Sorting more roots than this would take longer than a slice.
  const maxSorted = settings.pacing === "none" ? Infinity : List.FirstWords;
  return {
    hostScanRoots: () => set.runStrategy(settings.rootStrategy, maxSorted),
    hostUpdateSources(maxSteps) {
      set.runSources(maxSteps);
      block.set(Gc.SourceSteps, set.sourceSteps);
    },
    hostCommitSources: () => void (set.added.length = 0),
    hostResumeSources(maxSteps) {
      const steps = set.resumeSources(collector.core.countInPlace, maxSteps);
      block.set(Gc.SourceSteps, set.sourceSteps);
      return steps;
    },
  };
}

/** Calls the RC strategy with a queue that is good for that call alone. */
function strategyCaller(collector: Host): Hooks["hostCallStrategy"] {
  let isInCall = false;
  const checkCall = (budgetBytes: number): number => {
    if (isInCall) return checkBudget(budgetBytes);
    throw new HeapStateError("An RC strategy may use the queue only during its own call. Use heap.releaseSome().");
  };
  const queue: ReleaseQueue = {
    get isEmpty(): boolean {
      return !collector.core.hasGarbage();
    },
    release: (budgetBytes) => collector.core.releaseNow(checkCall(budgetBytes)),
    releaseLater: (budgetBytes) => collector.core.oweRelease(checkCall(budgetBytes)),
  };
  return (allocatedBytes, survivedBytes) => {
    isInCall = true;
    try {
      const result: unknown = collector.settings.rcStrategy.release(queue, { allocatedBytes, survivedBytes });
      // An async one works if it uses the queue before its first await, and `checkCall` refuses any later use.
      if (kindOf(result) !== "Promise") refuseDeferred("An RC strategy's release", result);
    } finally {
      isInCall = false;
    }
  };
}

function plainHooks(collector: Host): Hooks {
  const { space, roots, queue, block, reporter } = collector;
  const pin = (ref: number): void => collector.core.pinPageOf(ref);
  return {
    ...rootHooks(collector),
    refuse(failure, detail) {
      throw errorFor(collector, failure, detail);
    },
    hostEndPause() {
      reporter.endPause(space.accounts.oldBytes);
      const depth = block.get(Gc.StartDepth);
      if (roots.stack.depth === depth) return;
      roots.stack.unwind(Math.min(roots.stack.depth, depth));
      throw new HeapStateError("A collection listener or strategy must leave the shadow stack as it found it.");
    },
    hostKeepEvent: () => reporter.keepEvent(),
    hostPinPages() {
      for (const source of roots.set.sources) source.forEachHeld(pin);
      collector.extension?.forEachPinned(pin);
    },
    hostCallStrategy: strategyCaller(collector),
    hostDrop: (ref) => queue.drop(ref as Ref),
    hostIsQueueEmpty: () => queue.isEmpty,
    hostReleaseSlice: (budgetBytes) => queue.releaseSlice?.(budgetBytes) ?? 0,
    hostHasWorker: () => collector.background?.state !== "failed",
    hostWorkerProgress: () => (collector.background?.hasFinished === false ? collector.background.freedBytes : -1),
    hostGrantTurn: (budgetBytes) => (
      collector.background?.grant(budgetBytes),
      collector.background?.needsRecall === true
    ),
    hostRecallWorker: () => collector.background?.recall() ?? 0,
    hostVerify: (isAtFlip) => verifyHeap(collector, Boolean(isAtFlip), collector.settings.rootStrategy.hasStackMaps),
    hostBeforeFlip: (isThorough) => collector.extension?.beforeFlip(Boolean(isThorough)),
    hostAfterSweep: (allocatedBytes) => collector.extension?.afterSweep(allocatedBytes),
    hostWork: (budgetBytes) => collector.extension?.work(budgetBytes) ?? 0,
    hostStopWork: () => collector.extension?.stopWork(),
    hostFindRoom: (need) => collector.extension?.findRoom(need),
  };
}

/** Ends the pause that an error has broken off, if there is one. Returns the error, or a later one from a listener. */
export function abandonPause({ block, core }: Host, error: unknown): unknown {
  while (block.get(Gc.State) === State.Paused || block.get(Gc.State) === State.Ending) {
    try {
      core.abandonPause();
    } catch (later) {
      // The engine's stack has no room for the call, so the core has made no step.
      if (later instanceof RangeError && block.get(Gc.State) === State.Paused) break;
      error = later;
    }
  }
  return error;
}

/**
 * An error that a hook throws passes through the core, which has no `finally`, and perhaps through a guest. So the outermost hook
 * ends the pause before it lets the error go. An inner one does not, since the user's code around it may catch the error.
 */
export function createHooks(collector: Host): Hooks {
  const { space, roots } = collector;
  let depth = 0;
  const guard =
    (hook: (first: number, second: number) => unknown) =>
    (first: number, second: number): unknown => {
      // A store that a listener writes to copies its nodes.
      roots.slots.isOpen = false;
      depth++;
      try {
        if (isDetached(space.words)) throw errorFor(collector, Failure.NotRunning, 0);
        return hook(first, second);
      } catch (error) {
        throw depth === 1 ? abandonPause(collector, error) : error;
      } finally {
        roots.slots.isOpen = --depth === 0;
      }
    };
  const hooks = Object.entries(plainHooks(collector)) as [string, Parameters<typeof guard>[0]][];
  return Object.fromEntries(hooks.map(([name, hook]) => [name, guard(hook)])) as unknown as Hooks;
}
