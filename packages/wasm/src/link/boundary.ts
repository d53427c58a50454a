// The functions through which a linked guest and its host call each other. `core/calls.ts` says what they do.

import { type Listing, bodyOf, call, getGlobal, getLocal, setLocal, when } from "../binary/code.js";
import { type Signature, Type, showTypes } from "../binary/opcodes.js";
import { pointerWordsOf } from "../binary/words.js";
import type { LinkContext } from "./context.js";

function getAll(types: readonly Type[], first: number): Listing {
  return types.map((_, i) => getLocal(first + i));
}

function holdAll({ core }: LinkContext, types: readonly Type[], first: number): Listing {
  return types.flatMap((type, i) => pointerWordsOf(type, first + i)).map((word) => [word, core.call("holdWord")]);
}

/** Takes what `enterExport` has given and then the results, and returns the results. All exports with such results share it. */
function leaveWith(linking: LinkContext, results: readonly Type[]): number {
  const { functions, core } = linking;
  return functions.add(`leave ${showTypes(results)}`, { parameters: [Type.I32, ...results], results }, () =>
    bodyOf(
      [],
      [getLocal(0), core.call("areFinalizersDue")],
      when(holdAll(linking, results, 1), core.call("serveFinalizers")),
      [getLocal(0), core.call("leaveExport")],
      getAll(results, 1),
    ),
  );
}

/** @param first What is to run before the function itself. */
export function wrapExport(linking: LinkContext, target: number, signature: Signature, first: Listing = []): number {
  const { parameters, results } = signature;
  return linking.functions.add(`export ${target}`, signature, () =>
    bodyOf(
      [],
      linking.core.call("enterExport"),
      first,
      getAll(parameters, 0),
      call(target),
      call(leaveWith(linking, results)),
    ),
  );
}

export function wrapImport(linking: LinkContext, target: number, signature: Signature): number {
  const { core, functions, stackPointer } = linking;
  const { parameters } = signature;
  const [outer, pointer, held] = [0, 1, 2].map((i) => parameters.length + i);
  return functions.add(`import ${target}`, signature, () =>
    bodyOf(
      [Type.I32, Type.I32, Type.I32],
      [core.call("heldCount"), setLocal(held), holdAll(linking, parameters, 0)],
      [getGlobal(stackPointer), setLocal(pointer), core.call("enterImport"), setLocal(outer)],
      [getAll(parameters, 0), call(target)],
      [getLocal(outer), getLocal(pointer), getLocal(held), core.call("leaveImport")],
    ),
  );
}
