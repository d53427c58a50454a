// All that the core asks of its host. A function that belongs to a {@link Hook} is called only if the host has asked for that, and
// may throw. The host then calls `abandonPause`.

import type { bool, f64, i32 } from "@catalpa/pages/primitives";

/** The address of the {@link Gc} block. */
export declare const gcBlock: i32;

/** The time in milliseconds. It is used for statistics alone. */
export declare function readClock(): f64;
/** These overflow the engine's stack unless it has room for the slow path, or for a pause. The collector cannot stop halfway. */
export declare function checkStackForRefill(): void;
export declare function checkStackForPause(): void;
export declare function guestStackPointer(): i32;
/** Throws or traps, for a {@link Failure}. */
export declare function refuse(failure: i32, detail: i32): void;

/** With any hook: the pause is over, and its times are known. */
export declare function hostEndPause(): void;
/** Listeners: a collection has ended in this pause, and another is about to begin. */
export declare function hostKeepEvent(): void;
/** RootStrategy: fills the current roots. */
export declare function hostScanRoots(): void;
/** RootSources: they add their roots, and say in `Gc.SourceSteps` what they have left. */
export declare function hostUpdateSources(maxSteps: f64): void;
/** RootSources: the collection goes ahead with those roots. */
export declare function hostCommitSources(): void;
/** RootSources: they go on with what they have left. Returns the steps taken. */
export declare function hostResumeSources(maxSteps: f64): f64;
/** RootSources and Extension: pins the pages that a whole compaction must leave alone. */
export declare function hostPinPages(): void;
/** RcStrategy */
export declare function hostCallStrategy(allocatedBytes: f64, survivedBytes: f64): void;
/** Drops */
export declare function hostDrop(ref: i32): void;
/** Queue */
export declare function hostIsQueueEmpty(): bool;
export declare function hostReleaseSlice(budgetBytes: f64): f64;
/** Worker: whether it can still be used. */
export declare function hostHasWorker(): bool;
/** Worker: the bytes that it has freed in this turn, or -1 if it has finished. */
export declare function hostWorkerProgress(): f64;
/** Worker: offers it a budget. Returns whether it now has the turn. */
export declare function hostGrantTurn(budgetBytes: f64): bool;
/** Worker: takes the turn back. Returns the bytes that it has freed. */
export declare function hostRecallWorker(): f64;
/** Verifier */
export declare function hostVerify(isAtFlip: bool): void;
/** Extension: `src/extension.ts` describes these. */
export declare function hostBeforeFlip(isThorough: bool): void;
export declare function hostAfterSweep(allocatedBytes: f64): void;
export declare function hostWork(budgetBytes: f64): f64;
export declare function hostStopWork(): void;
export declare function hostFindRoom(need: i32): void;
