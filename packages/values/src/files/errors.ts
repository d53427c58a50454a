export type FileProblem = "empty" | "foreign" | "newer" | "cut" | "damaged" | "other-type" | "invalid-value";

/** A file cannot be loaded. The heap holds what it held before. */
export class FileError extends Error {
  override readonly name: string = "FileError";

  /** @param path Where a type or a value does not fit, such as `value.lines[].price`. */
  constructor(
    readonly code: FileProblem,
    message: string,
    readonly path: string | undefined = undefined,
  ) {
    super(message);
  }
}

export function damaged(problem: string): FileError {
  return new FileError("damaged", `The file is damaged: ${problem}.`);
}
