import { relative } from "node:path";
import type ts from "typescript";

export interface Source {
  /** As messages name it. */
  readonly path: string;
  readonly file: ts.SourceFile;
  readonly isLibrary: boolean;
}

/** A position in a source's text. */
export interface Place {
  readonly source: Source;
  readonly at: number;
}

/** One thing in a program that cannot be compiled. Lines and columns count from 1. */
export interface Refusal {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The cause, and what to write instead. */
  readonly message: string;
}

function show({ file, line, column }: Omit<Refusal, "message">): string {
  return `${file}:${line}:${column}`;
}

/** A program cannot be compiled. The message has a line for each refusal. */
export class CompileError extends Error {
  override readonly name: string = "CompileError";

  constructor(readonly refusals: readonly Refusal[]) {
    super(refusals.map((refusal) => `${show(refusal)}: ${refusal.message}`).join("\n"));
  }
}

export function pathToShow(path: string): string {
  const near = relative(".", path);
  return near.startsWith("..") ? path : near;
}

function positionOf({ source, at }: Place): Omit<Refusal, "message"> {
  const { line, character } = source.file.getLineAndCharacterOfPosition(at);
  return { file: source.path, line: line + 1, column: character + 1 };
}

export function showPlace(place: Place): string {
  return show(positionOf(place));
}

/** Every pass goes on after a refusal, so that all are reported at once. A place is reported for its first cause alone. */
export class Refusals {
  readonly #byPlace: Map<string, Refusal> = new Map();

  add(place: Place, message: string): void {
    if (!this.#byPlace.has(showPlace(place))) this.#byPlace.set(showPlace(place), { ...positionOf(place), message });
  }

  throwIfAny(): void {
    const inOrder = (a: Refusal, b: Refusal): number =>
      a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
    if (this.#byPlace.size > 0) throw new CompileError([...this.#byPlace.values()].sort(inOrder));
  }
}
