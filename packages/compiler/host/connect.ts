// The caller's side of a compiled library. The build makes JavaScript of this, and each library's module gets a copy, so that it
// depends on no package. `library/boundary.ts` is the other side.

import { Tag } from "../src/bindings/tags.js";

type Passing = "number" | "string" | "boolean" | "value" | "rest";
type Token = number | string;

interface Exports {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  call(): void;
  catalpa_error(): number;
  catalpa_unwind(): void;
}

const NOT_AN_EXPORT = -1;
const COPY = -1;

class Handle {
  readonly #library: Library;
  #place: number | undefined;

  constructor(library: Library, place: number) {
    [this.#library, this.#place] = [library, place];
    library.forgotten.register(this, place, this);
  }

  static placeIn(library: Library, handle: Handle, name: string): number {
    if (handle.#library !== library) throw new TypeError(`${name} is a handle of another library.`);
    if (handle.#place === undefined) throw new Error(`${name} has been released.`);
    return handle.#place;
  }

  toPlain(): unknown {
    return this.#library.request([NOT_AN_EXPORT, Handle.placeIn(this.#library, this, "The handle"), 0, COPY]);
  }

  release(): void {
    if (this.#place === undefined) return;
    this.#library.forgotten.unregister(this);
    this.#library.release(this.#place);
    this.#place = undefined;
  }

  [Symbol.dispose ?? Symbol.for("Symbol.dispose")](): void {
    this.release();
  }
}

function kindOf(value: unknown): string {
  return value === null || value === undefined
    ? String(value)
    : typeof value === "object"
      ? `an instance of ${value.constructor?.name}`
      : `a ${typeof value}`;
}

/** Writes all of a value but its parts, and returns it if it has any to come. */
function beginEncoding(library: Library, value: unknown, name: string, tokens: Token[]): object | undefined {
  if (value === undefined || value === null) return void tokens.push(value === null ? Tag.Null : Tag.Undefined);
  if (typeof value === "boolean") return void tokens.push(value ? Tag.True : Tag.False);
  if (typeof value === "number") return void tokens.push(Tag.Number, value === value ? value : NaN);
  if (typeof value === "string") return void tokens.push(Tag.Text, value.length, value);
  if (value instanceof Handle) return void tokens.push(Tag.Handle, Handle.placeIn(library, value, name));
  const isPlain =
    typeof value === "object" &&
    (Array.isArray(value) || Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null);
  if (!isPlain)
    throw new TypeError(
      `${name} has ${kindOf(value)}. Only primitives, arrays, plain objects and handles can be passed.`,
    );
  tokens.push(Array.isArray(value) ? Tag.Array : Tag.Object);
  return value;
}

/** An array or an object whose parts are being copied. Both directions are loops over these, so that a value may have any depth. */
interface Level {
  readonly object: Record<string, unknown>;
  readonly length: number;
  next: number;
}

function encode(library: Library, whole: unknown, name: string, tokens: Token[]): void {
  const levels: (Level & { readonly keys: string[] | undefined })[] = [];
  const open = new Set<object>();
  const begin = (value: unknown): void => {
    const object = beginEncoding(library, value, name, tokens) as Level["object"] | undefined;
    if (!object) return;
    if (open.has(object)) throw new TypeError(`${name} contains itself, and a compiled value cannot.`);
    const keys = Array.isArray(object) ? undefined : Object.keys(object);
    const length = (keys ?? object).length as number;
    open.add(object);
    levels.push({ object, keys, length, next: 0 });
    tokens.push(length);
  };
  begin(whole);
  for (let level; (level = levels.at(-1));) {
    const { object, keys } = level;
    if (level.next === level.length) {
      open.delete(object);
      levels.pop();
      continue;
    }
    const key = keys ? keys[level.next++] : level.next++;
    if (typeof key === "string") tokens.push(key.length, key);
    if (keys || key in object) begin(object[key]);
    else tokens.push(Tag.Hole);
  }
}

function decode(next: () => Token): unknown {
  const levels: Level[] = [];
  const text = (): string => {
    let result = "";
    for (const length = next() as number; result.length < length;) result += next();
    return result;
  };
  const opened = (object: object, length: number): object => (
    levels.push({ object: object as Level["object"], length, next: 0 }),
    object
  );
  const begin = (tag: Token): unknown => {
    if (tag === Tag.Number) return next();
    if (tag === Tag.Text) return text();
    if (tag === Tag.Object) return opened({}, next() as number);
    if (tag === Tag.Function) return uncallable;
    if (tag === Tag.Error) {
      const [name, message] = [text(), text()];
      const Kind =
        [TypeError, RangeError, ReferenceError, SyntaxError, EvalError, URIError].find((one) => one.name === name) ??
        Error;
      return opened(
        Object.defineProperty(new Kind(message), "name", { value: name, writable: true, configurable: true }),
        next() as number,
      );
    }
    if (tag !== Tag.Array) return [undefined, null, false, true][tag as number];
    const length = next() as number;
    return opened(new Array(length), length);
  };
  const whole = begin(next());
  for (let level; (level = levels.at(-1));) {
    const [{ object }, index] = [level, level.next++];
    if (index === level.length) {
      levels.pop();
    } else if (Array.isArray(object)) {
      const tag = next();
      if (tag !== Tag.Hole) object[index] = begin(tag);
    } else {
      Object.defineProperty(object, text(), {
        value: begin(next()),
        enumerable: true,
        writable: true,
        configurable: true,
      });
    }
  }
  return whole;
}

function uncallable(): never {
  throw new TypeError(
    "A function cannot be copied out of a compiled library. Keep the value behind a handle, and call it through an export.",
  );
}

export class Library {
  /** A handle that is dropped without being released is released when the engine collects it. */
  readonly forgotten: FinalizationRegistry<number> = new FinalizationRegistry((place) => this.release(place));
  #exports: Exports | undefined;
  #given: readonly Token[] = [];
  #taken: number = 0;
  #answer: Token[] = [];
  #errorOutput: string = "";
  readonly #freePlaces: number[] = [];
  #placeCount: number = 0;

  /** Runs the code of the library's modules. */
  load(module: WebAssembly.Module): void {
    const imports = { host: this.#hostFunctions(), wasi_snapshot_preview1: this.#wasiFunctions() };
    const exports = (this.#exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports);
    this.#guarded(() => exports._initialize());
  }

  request(tokens: readonly Token[]): unknown {
    const exports = this.#exports;
    if (!exports)
      throw new Error("This host cannot read the library's file. Pass its WebAssembly.Module to loadLibrary first.");
    [this.#given, this.#taken, this.#answer] = [tokens, 0, []];
    this.#guarded(() => exports.call());
    const answer = this.#answer;
    [this.#given, this.#answer] = [[], []];
    let at = 1;
    const value = answer.length > 1 ? decode(() => answer[at++]) : undefined;
    if (answer[0] === 1) throw value;
    return value;
  }

  release(place: number): void {
    this.request([NOT_AN_EXPORT, place, 1, COPY]);
    this.#freePlaces.push(place);
  }

  /** An export that is no declared function. If it turns out to be a function, the next number calls it. */
  constant(number: number, name: string): unknown {
    const value = this.request([number, COPY]);
    return value === uncallable ? this.function(number + 1, name, ["rest"]) : value;
  }

  function(number: number, name: string, parameters: readonly Passing[]): unknown {
    const tokensOf = (args: readonly unknown[]): Token[] => {
      const tokens: Token[] = [number];
      parameters.forEach((passing, i) => {
        const [given, what] = [args[i], `Argument ${i + 1} of ${name}`];
        if (passing === "value") return encode(this, given, what, tokens);
        if (passing === "rest")
          return (
            tokens.push(Math.max(args.length - i, 0)), args.slice(i).forEach((one) => encode(this, one, what, tokens))
          );
        const value = given instanceof Handle ? given.toPlain() : given;
        if (typeof value !== passing) throw new TypeError(`${what} must be a ${passing}, but is ${kindOf(value)}.`);
        tokens.push(...(typeof value === "string" ? [value.length, value] : [value === value ? Number(value) : NaN]));
      });
      return tokens;
    };
    const keep = (...args: unknown[]): Handle => {
      const tokens = tokensOf(args);
      const place = this.#freePlaces.at(-1) ?? this.#placeCount;
      this.request((tokens.push(place), tokens));
      if (this.#freePlaces.pop() === undefined) this.#placeCount++;
      return new Handle(this, place);
    };
    return Object.assign({ [name]: (...args: unknown[]) => this.request(tokensOf(args).concat(COPY)) }[name], { keep });
  }

  get #buffer(): ArrayBuffer {
    return (this.#exports as Exports).memory.buffer;
  }

  /** After a trap the heap is valid, and the library can be called again. */
  #guarded(run: () => void): void {
    const exports = this.#exports as Exports;
    this.#errorOutput = "";
    try {
      run();
    } catch (error) {
      const address = error instanceof WebAssembly.RuntimeError ? exports.catalpa_error() : 0;
      const bytes = new Uint8Array(this.#buffer, address >>> 0);
      const cause = address === 0 ? "" : new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
      exports.catalpa_unwind();
      throw cause === "" ? error : new RangeError(cause.trim(), { cause: error });
    }
  }

  #hostFunctions(): WebAssembly.ModuleImports {
    let offset = 0;
    return {
      takeNumber: () => {
        offset = 0;
        // `takeUnits` reads a text without moving past it, so it is skipped here.
        if (typeof this.#given[this.#taken] === "string") this.#taken++;
        return this.#given[this.#taken++];
      },
      takeUnits: (address: number, count: number) => {
        const [units, text] = [new Uint16Array(this.#buffer, address >>> 0, count), this.#given[this.#taken] as string];
        for (let i = 0; i < count; i++) units[i] = text.charCodeAt(offset++);
      },
      giveNumber: (value: number) => void this.#answer.push(value),
      giveUnits: (address: number, count: number) => {
        for (let at = 0; at < count; at += 4096)
          this.#answer.push(
            String.fromCharCode.apply(
              null,
              new Uint16Array(this.#buffer, (address >>> 0) + 2 * at, Math.min(count - at, 4096)) as never,
            ),
          );
      },
    };
  }

  #wasiFunctions(): WebAssembly.ModuleImports {
    const view = (): DataView => new DataView(this.#buffer);
    const decoder = new TextDecoder();
    const words = (): Uint8Array[] =>
      (globalThis.process?.argv.slice(1) ?? []).map((word) => new TextEncoder().encode(`${word}\0`));
    return {
      fd_write: (descriptor: number, vector: number, _count: number, written: number) => {
        const [address, length] = [view().getUint32(vector, true), view().getUint32(vector + 4, true)];
        const text = decoder.decode(new Uint8Array(this.#buffer, address, length));
        const stream = descriptor === 1 ? globalThis.process?.stdout : globalThis.process?.stderr;
        if (descriptor !== 1) this.#errorOutput = text;
        if (stream) stream.write(text);
        else console[descriptor === 1 ? "log" : "error"](text.replace(/\n$/, ""));
        return (view().setUint32(written, length, true), 0);
      },
      args_sizes_get: (count: number, bytes: number) => {
        view().setUint32(count, words().length, true);
        return (
          view().setUint32(
            bytes,
            words().reduce((sum, { length }) => sum + length, 0),
            true,
          ),
          0
        );
      },
      args_get: (_addresses: number, start: number) => (
        words().reduce((at, word) => (new Uint8Array(this.#buffer).set(word, at), at + word.length), start),
        0
      ),
      clock_time_get: (clock: number, _precision: bigint, to: number) => (
        view().setBigUint64(to, BigInt(Math.round((clock === 0 ? Date.now() : performance.now()) * 1e6)), true),
        0
      ),
      random_get: (address: number, length: number) => (
        crypto.getRandomValues(new Uint8Array(this.#buffer, address, length)),
        0
      ),
      proc_exit: (status: number) => {
        throw new Error(this.#errorOutput.trim() || `The library has exited with status ${status}.`);
      },
    };
  }
}
