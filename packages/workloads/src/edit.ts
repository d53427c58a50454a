import { type Mutator, type Text, equals, hash, list, text, valuesOn } from "@catalpa/values";
import { digest } from "./digest.js";
import { makeHistory, readHistory } from "./edit-history.js";
import { type Workload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "keystrokes, without --input", default: 100_000, min: 0, max: 5_000_000 };
const SAMPLED_VERSIONS = 100;

function run(heap: Mutator, context: WorkloadContext): string {
  const { startContent, endContent, transactions } =
    context.input === undefined ? makeHistory(checkSize(context, SIZE)) : readHistory(context.input);
  const values = valuesOn(heap);
  using versions = values.cell(list(text), [startContent]);
  const read = <R>(index: number, use: (version: Text) => R): R =>
    values.scope(() => use(versions.get().at(index) as Text));

  const stride = Math.ceil(transactions.length / SAMPLED_VERSIONS);
  const sampled = new Map<number, number>();
  repeat(context, transactions.length, (index) => {
    if (index % stride === 0) sampled.set(index, read(index, hash));
    context.tasks?.start();
    versions.update((all) => {
      let document = all.at(-1) as Text;
      for (const [position, deleted, inserted] of transactions[index])
        document = document.splice(position, deleted, inserted);
      return all.push(document);
    });
    context.tasks?.stop();
  });

  for (const [index, hashWhenNew] of sampled) {
    if (read(index, hash) !== hashWhenNew)
      throw new Error(`Version ${index} of the text has changed since it was made.`);
  }
  return read(-1, (final) => {
    if (endContent !== undefined && !equals(final, endContent))
      throw new Error("The edits do not give the history's endContent.");
    context.print?.(`${transactions.length + 1} versions, the last of ${final.length} code units`);
    return digest(final.chunks());
  });
}

export const edit: Workload = {
  name: "edit",
  description: "Applies a keystroke history to a Text, and keeps every version for undo",
  size: SIZE,
  input: "a history, as in the editing-traces project",
  run,
};
