import { createReadStream } from "node:fs";
import type { Type } from "../contract/type.js";
import { withFile } from "../files/errors.js";
import { declareTypes, printTypes, surveyFile } from "../files/survey.js";
import { pathOf } from "./paths.js";

/** What can be told of a saved file without its program. */
export interface FileSummary {
  readonly holds: "store" | "sortedStore" | "cell";
  /** As they would be declared. A cell has no key. */
  readonly types: { readonly key?: string; readonly value: string };
  /** A line such as `T2 = record({ … })` for each type that those refer to by a name. */
  readonly namedTypes: readonly string[];
  readonly entries: number;
  readonly bytes: number;
  /** The first is the whole save. Each has the bytes that it added, and the entries that there were after it. */
  readonly checkpoints: readonly { readonly bytes: number; readonly entries: number }[];
  /** Those of a last checkpoint that was never completed. */
  readonly tornBytes: number;
  /** For a file of several stores and cells. `holds`, `types` and `declareTypes` are then the first one's, and the counts are of all. */
  readonly members?: Readonly<Record<string, Pick<FileSummary, "holds" | "types" | "entries" | "declareTypes">>>;
  /** Types with which `load` takes the file. A custom type gives what it stores. */
  declareTypes(): { readonly key?: Type; readonly value: Type };
}

function named<T>([first, second]: readonly T[]): { readonly key?: T; readonly value: T } {
  return second === undefined ? { value: first } : { key: first, value: second };
}

/** Checks every checksum, and reads no value. It throws as `load` does. */
export async function inspectFile(path: string | URL): Promise<FileSummary> {
  const stream = createReadStream(pathOf(path));
  const survey = await surveyFile(stream[Symbol.asyncIterator]())
    .catch((error: unknown) => Promise.reject(withFile(error, pathOf(path))))
    .finally(() => stream.destroy());
  const { bytes, checkpoints, tornBytes } = survey;
  const printed = printTypes(survey);
  let declared: Type[][] | undefined;
  const members = survey.members.map(({ holds }, i) => ({
    holds,
    types: named(printed.roots[i]),
    entries: survey.entries[i],
    declareTypes: (): ReturnType<FileSummary["declareTypes"]> => named((declared ??= declareTypes(survey))[i]),
  }));
  const names = survey.members.flatMap(({ name }) => name ?? []);
  return {
    ...members[0],
    namedTypes: printed.named,
    entries: checkpoints[checkpoints.length - 1].entries,
    bytes,
    checkpoints,
    tornBytes,
    ...(names.length > 0 && { members: Object.fromEntries(names.map((name, i) => [name, members[i]])) }),
  };
}
