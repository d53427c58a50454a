import { type Any, exit, hasPlaceOfThrow, isPrimitive, placeOfThrow, thrownValue, writeText } from "./intrinsics.js";
import { inspect } from "./inspect.js";

const STANDARD_ERROR = 2;

/** `name` and `message` are getters here, but a program may assign to them. The compiler then adds a field that hides the getter. */
export class ErrorClass {
  declare cause: unknown;

  constructor(message?: Any, options?: Any) {
    if (message !== undefined) (this as Any).message = `${message}`;
    if (!isPrimitive(options) && "cause" in options) this.cause = options.cause;
  }

  static captureStackTrace(): undefined {
    return undefined;
  }

  get name(): string {
    return "Error";
  }

  get message(): string {
    return "";
  }

  get stack(): string {
    return `${headlineOf(this)}\n    at <anonymous>`;
  }

  toString(): string {
    return headlineOf(this);
  }
}

export class TypeErrorClass extends ErrorClass {
  override get name(): string {
    return "TypeError";
  }
}

export class RangeErrorClass extends ErrorClass {
  override get name(): string {
    return "RangeError";
  }
}

export class ReferenceErrorClass extends ErrorClass {
  override get name(): string {
    return "ReferenceError";
  }
}

export class SyntaxErrorClass extends ErrorClass {
  override get name(): string {
    return "SyntaxError";
  }
}

export class EvalErrorClass extends ErrorClass {
  override get name(): string {
    return "EvalError";
  }
}

export class URIErrorClass extends ErrorClass {
  override get name(): string {
    return "URIError";
  }
}

export class AggregateErrorClass extends ErrorClass {
  declare errors: unknown[];

  constructor(errors: Any[], message?: Any, options?: Any) {
    super(message, options);
    this.errors = [...errors];
  }

  override get name(): string {
    return "AggregateError";
  }
}

/** @shared */
export function headlineOf(error: Any): string {
  const name = error.name === undefined ? "Error" : `${error.name}`;
  const message = error.message === undefined ? "" : `${error.message}`;
  return name === "" ? message : message === "" ? name : `${name}: ${message}`;
}

/** @shared */
export function failWithTypeError(message: string): never {
  throw new TypeErrorClass(message);
}

/** @shared */
export function failWithRangeError(message: string): never {
  throw new RangeErrorClass(message);
}

/** @shared */
export function failOnNullish(value: null | undefined, verb: string, key: string): never {
  const detail = key === "" ? "" : ` (${verb === "set" ? "setting" : "reading"} '${key}')`;
  return failWithTypeError(`Cannot ${verb} properties of ${value === null ? "null" : "undefined"}${detail}`);
}

/** @shared */
export function failToBeReady(name: string): never {
  throw new ReferenceErrorClass(`Cannot access '${name}' before initialization`);
}

export function failToAssignConstant(): never {
  return failWithTypeError("Assignment to constant variable.");
}

/**
 * Ends the program at something that is not supported, and that could not be ruled out when it was compiled.
 * @shared
 */
export function stop(message: string): never {
  writeText(STANDARD_ERROR, `${message}\n`);
  return exit(1);
}

export function reportUncaught(): never {
  const [thrown, place] = [thrownValue(), hasPlaceOfThrow() ? `${placeOfThrow()}: ` : ""];
  let text: string;
  try {
    text = thrown instanceof ErrorClass ? headlineOf(thrown) : inspect(thrown);
  } catch {
    text = "a value that cannot be shown";
  }
  return stop(`${place}Uncaught ${text}`);
}
