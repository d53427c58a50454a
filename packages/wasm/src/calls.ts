// Calls in both directions, with typed values for arguments and results.

import {
  type Heap,
  type Input,
  InvalidReferenceError,
  type Plain,
  type RawConverter,
  type Type,
  type View,
  raw,
} from "@catalpa/gc";
import { hostingOf } from "@catalpa/gc/hosting";
import { show } from "@catalpa/pages/checks";
import { isDeferred } from "@catalpa/pages/internal";
import type { Signature, ValueType, WasmFunction } from "./signatures.js";

/** Marks a value that comes to the host as a view in the current scope, where it would otherwise be a plain copy. */
export class InPlace<T extends Type> {
  constructor(readonly type: T) {}
}

export function inPlace<T extends Type>(type: T): InPlace<T> {
  return new InPlace(type);
}

export type Incoming = Type | InPlace<Type>;
export type Received<T> = T extends InPlace<infer Inner> ? View<Inner> : T extends Type ? Plain<T> : undefined;
export type Inputs<Types extends readonly Type[]> = { -readonly [I in keyof Types]: Input<Types[I]> };

/** A function that a guest imports from the module `host`. Make one with {@link hostFunction}. */
export interface HostFunction {
  readonly parameters: readonly Incoming[];
  readonly result: Type | undefined;
  readonly body: (...values: never) => unknown;
}

/** `body` runs in a scope of its own. It may allocate, and call the guest again. */
export function hostFunction<const Parameters extends readonly Incoming[], Result extends Type | undefined>(
  parameters: Parameters,
  result: Result,
  body: (
    ...values: { -readonly [I in keyof Parameters]: Received<Parameters[I]> }
  ) => Result extends Type ? Input<Result> : unknown,
): HostFunction {
  return { parameters, result, body };
}

function converterOf(heap: Heap, incoming: Incoming): RawConverter {
  return raw.converter(heap, incoming instanceof InPlace ? incoming.type : incoming);
}

export function signatureOf(heap: Heap, parameters: readonly Incoming[], result: Incoming | undefined): Signature {
  const valueTypeOf = (one: Incoming): ValueType => converterOf(heap, one).valueType;
  return { parameters: parameters.map(valueTypeOf), results: result ? [valueTypeOf(result)] : [] };
}

/** Takes one value from the guest. A reference stays on the shadow stack until the caller's frame ends. */
function receiverOf(
  heap: Heap,
  incoming: Incoming,
  what: string,
): { keep(value: unknown): void; read(value: unknown): unknown } {
  const converter = converterOf(heap, incoming);
  return {
    keep(value) {
      if (!converter.isReference) return;
      if (!(value === 0 ? converter.isNullable : hostingOf(heap).space.typeAt(value as number))) {
        throw new InvalidReferenceError(`${what} is ${show(value)}, where there is no object.`);
      }
      heap.stack.push(value as number);
    },
    read: incoming instanceof InPlace ? converter.view : converter.toPlain,
  };
}

function send(heap: Heap, converter: RawConverter, input: unknown, name: string): unknown {
  const value = converter.toRaw(input, name);
  if (converter.isReference) heap.stack.push(value as number);
  return value;
}

/** The guest's function for the host. Its arguments are rooted for the whole call. */
export function exportedFunction(
  heap: Heap,
  name: string,
  call: WasmFunction,
  parameters: readonly Type[],
  result: Incoming | undefined,
): WasmFunction {
  const converters = parameters.map((type) => raw.converter(heap, type));
  const receiver = result && receiverOf(heap, result, `The result of ${show(name)}`);
  return (...inputs) =>
    heap.stack.frame(() => {
      const value = call(...converters.map((converter, i) => send(heap, converter, inputs[i], `arguments[${i}]`)));
      receiver?.keep(value);
      return receiver?.read(value);
    });
}

/** The host's function for the guest. */
export function importedFunction(heap: Heap, name: string, { parameters, result, body }: HostFunction): WasmFunction {
  const receivers = parameters.map((type, i) => receiverOf(heap, type, `Argument ${i} of ${show(name)}`));
  const converter = result && raw.converter(heap, result);
  return (...values) =>
    heap.stack.frame(() => {
      // The guest need not keep what it passes, so all are rooted before anything can allocate.
      receivers.forEach((receiver, i) => receiver.keep(values[i]));
      return heap.scope(() => {
        const output = (body as WasmFunction)(...receivers.map((receiver, i) => receiver.read(values[i])));
        if (isDeferred(output) && (result === undefined || "then" in (output as object)))
          throw new TypeError(`The host function ${show(name)} is async, and a guest cannot wait.`);
        return converter && send(heap, converter, output, "result");
      });
    });
}
