import { Failure } from "@catalpa/gc/layout";
import { showBytes } from "@catalpa/pages/checks";
import { Names } from "../abi.js";
import type { GuestLayout } from "../inspect.js";
import { ArrayField, Trap } from "../layout.js";
import { stackFullMessage } from "../refusals.js";

/** What a linked guest says of each failure. It has no code to format a number, so all that they name is known now. */
export function messagesFor({ stackTop, types }: GuestLayout, maxHeapBytes: number): Record<Failure | Trap, string> {
  const full = `The heap is full at ${showBytes(maxHeapBytes)}. Let go of some data, or link with a larger --max-heap.`;
  return {
    [Failure.NotRunning]: "The heap is damaged: a trap came in the middle of a collection.",
    [Failure.HeapFull]: full,
    [Failure.ListFull]: full,
    [Failure.StackFull]: stackFullMessage(stackTop),
    [Failure.NoSuchType]: `The guest asked for a type that is not among its ${types.length}.`,
    [Failure.NoSuchObject]: "The guest asked for a weak handle where there is no object.",
    [Failure.NoSuchWeak]: "The guest used a weak handle that is none, or has been released.",
    [Trap.NoMemory]: "The host has refused more memory. Link with a smaller --max-heap or --malloc.",
    [Trap.ArrayTooLong]: `An array's length must be from 0 to ${ArrayField.MaxLength}.`,
    [Trap.NoFinalizer]: `A guest with finalizers must export ${Names.finalize}.`,
    [Trap.NestedTooDeeply]: "Calls between the guest and its host are nested too deeply.",
  };
}
