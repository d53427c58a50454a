export type FileProblem = "empty" | "foreign" | "newer" | "cut" | "damaged" | "other-type" | "invalid-value";

/** A file cannot be loaded, or is another writer's. The heap and the file hold what they held before. */
export class FileError extends Error {
  override readonly name: string = "FileError";
  /** The file's path, unless it is a stream. */
  declare readonly file?: string;
  /** The key of the entry that does not fit. */
  declare readonly key?: unknown;
  /** Set if another writer has the file for itself, or has put checkpoints of its own there. */
  declare readonly conflict?: "locked" | "replaced";

  /** @param path Where a type or a value does not fit, such as `value.lines[].price`. */
  constructor(
    readonly code: FileProblem,
    message: string,
    readonly path: string | undefined = undefined,
  ) {
    super(message);
  }
}

/** Makes one of our errors name its file. Node's own do already. */
export function withFile(error: unknown, file: string): unknown {
  if (!(error instanceof FileError) || error.file !== undefined) return error;
  const message = `${JSON.stringify(file)}: ${error.message}`;
  return Object.assign(error, { file, message, stack: error.stack?.replace(error.message, () => message) });
}

export function damaged(problem: string): FileError {
  return new FileError("damaged", `The file is damaged: ${problem}.`);
}
