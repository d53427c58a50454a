// JavaScript cannot ask a function for its signature, but linking checks one. So this links through a tiny module.

const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f64: 0x7c };
const PREAMBLE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
/** The name "f", and then function number 0 or type number 0. */
const THE_FUNCTION = [1, 0x66, 0, 0];
/** With more, a section's size would need a second byte. */
const MAX_PARAMETERS = 100;

enum Section {
  Type = 1,
  Import = 2,
  Export = 7,
}

export type ValueType = keyof typeof VALUE_TYPES;
export type WasmFunction = (...values: unknown[]) => unknown;

export interface Signature {
  readonly parameters: readonly ValueType[];
  readonly results: readonly ValueType[];
}

export function showSignature({ parameters, results }: Signature): string {
  return `(${parameters.join(", ")}) → ${results[0] ?? "nothing"}`;
}

/**
 * A JavaScript function as one of this signature. A WebAssembly function as it is, or undefined if it has another.
 * Where the host forbids compiling, any function as it is.
 */
export function withSignature(func: WasmFunction, { parameters, results }: Signature): WasmFunction | undefined {
  if (parameters.length > MAX_PARAMETERS) throw new RangeError(`A function has at most ${MAX_PARAMETERS} parameters.`);
  const list = (types: readonly ValueType[]): number[] => [types.length, ...types.map((type) => VALUE_TYPES[type])];
  const section = (id: Section, entry: number[]): number[] => [id, entry.length + 1, 1, ...entry];
  const bytes = [
    ...PREAMBLE,
    ...section(Section.Type, [FUNCTION_TYPE, ...list(parameters), ...list(results)]),
    ...section(Section.Import, [0, ...THE_FUNCTION]),
    ...section(Section.Export, THE_FUNCTION),
  ];
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytes)), { "": { f: func } }).exports
      .f as WasmFunction;
  } catch (error) {
    if (error instanceof WebAssembly.LinkError) return undefined;
    if (error instanceof WebAssembly.CompileError) return func;
    throw error;
  }
}

/** For a WebAssembly function. Where the host forbids compiling, only the number of its parameters can be checked. */
export function hasSignature(func: WasmFunction, signature: Signature): boolean {
  return withSignature(func, signature) !== undefined && func.length === signature.parameters.length;
}
