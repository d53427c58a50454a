// What the linker puts in the place of each function that the core imports.

import { Names } from "../abi.js";
import { type Bytes, join, sized, unsigned } from "../binary/bytes.js";
import { type Listing, bodyOf, call, getGlobal, getLocal, setGlobal, when } from "../binary/code.js";
import { Op, Type, constant, load, store, zero } from "../binary/opcodes.js";
import { Report } from "../layout.js";
import type { LinkContext } from "./context.js";
import { messagesFor } from "./messages.js";

const PASSIVE = 1;
const MEMORY_INIT = [Op.Bulk, 8];
/** A frame of the function that checks the engine's stack has room for so many floats. */
const FRAME_FLOATS = 64;
const REFILL_FRAMES = 2;
/** Enough for a pause, in which V8 may want 40 KiB to compile a function on its first call. */
const PAUSE_FRAMES = 96;

function messageBytesOf({ plan }: LinkContext): [failure: number, text: Uint8Array][] {
  const messages = Object.entries(messagesFor(plan.layout, plan.image.maxHeapBytes));
  return messages.map(([failure, text]) => [Number(failure), new TextEncoder().encode(`${text}\n`)]);
}

/** The one segment of data that the linker adds: the pieces of the tables, and then the messages. */
export function addedSegmentOf(linking: LinkContext): Bytes {
  const parts = [...linking.plan.pieces.map(({ bytes }) => bytes), ...messageBytesOf(linking).map(([, text]) => text)];
  return join([[PASSIVE], sized(join(parts))]);
}

function copyFromSegment({ module }: LinkContext, to: number, from: number, length: number): Listing {
  return [constant(to), constant(from), constant(length), MEMORY_INIT, unsigned(module.segments.length), 0];
}

function copyTables(linking: LinkContext): Listing {
  let end = 0;
  return linking.plan.pieces.map(({ address, bytes: { length } }) =>
    copyFromSegment(linking, address, (end += length) - length, length),
  );
}

function copyMessage(linking: LinkContext): Listing {
  const { plan, functions } = linking;
  const build = (): Bytes => {
    let end = plan.pieces.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const text = plan.constants.reportBlock + Report.Text * 4;
    const cases = messageBytesOf(linking).map(([failure, { length }]) => [
      [getLocal(0), constant(failure), Op.I32Eq],
      when(copyFromSegment(linking, text, (end += length) - length, length), constant(length), Op.Return),
    ]);
    return bodyOf([], cases, Op.Unreachable);
  };
  return call(functions.add("copyMessage", { parameters: [Type.I32], results: [Type.I32] }, build));
}

/**
 * The engine's stack can overflow at any call, and the collector cannot stop halfway. So it first makes calls that take a lot of
 * stack and do nothing. An engine gives a function a frame for all its paths, and the large one here is never taken.
 */
function checkEngineStack({ functions }: LinkContext, frames: number): Listing {
  const floats = Array.from({ length: FRAME_FLOATS }, (_, i) => [getLocal(0), load(Type.F64, i)]);
  const build = (self: number): Bytes =>
    bodyOf(
      [],
      [getLocal(0), Op.I32Eqz],
      when(
        getLocal(0),
        floats,
        getLocal(0),
        call(self),
        floats.slice(1).map(() => Op.F64Add),
        store(Type.F64, 0),
      ),
      [getLocal(0), constant(1), Op.I32GtU],
      when(getLocal(0), constant(1), Op.I32Sub, call(self)),
    );
  return [constant(frames), call(functions.add("checkEngineStack", { parameters: [Type.I32], results: [] }, build))];
}

export function inlineCoreImport(linking: LinkContext, name: string): Listing {
  const callExport = (wanted: string, otherwise: Listing): Listing => {
    const index = linking.module.exportedFunction(wanted);
    return index === undefined ? otherwise : call(linking.renumber(index));
  };
  switch (name) {
    case "readClock":
      return zero(Type.F64);
    case "checkStackForRefill":
      return checkEngineStack(linking, REFILL_FRAMES);
    case "checkStackForPause":
      return checkEngineStack(linking, PAUSE_FRAMES);
    case "guestStackPointer":
      return getGlobal(linking.stackPointer);
    case "setStackPointer":
      return setGlobal(linking.stackPointer);
    case "refuse":
      return [Op.Drop, linking.core.call("fail")];
    case "copyTables":
      return copyTables(linking);
    case "copyMessage":
      return copyMessage(linking);
    case "writeVectors":
      return linking.fdWrite === undefined ? [Op.Drop, Op.Drop, Op.Drop] : call(linking.fdWrite);
    case "initializeGuest":
      return callExport(Names.initialize, []);
    case "finalizeInGuest":
      return callExport(Names.finalize, Op.Unreachable);
    default:
      // That is `trap`, and every hook. No hook is ever asked for.
      return Op.Unreachable;
  }
}
