// A schema of Zod, Valibot, ArkType or any other library as an invariant, by way of Standard Schema (standardschema.dev).

import { isDeferred } from "@catalpa/pages/internal";
import { Mismatch } from "../../contract/errors.js";
import { labelsOf } from "../../contract/plain.js";

/** The part of version 1 that is used here. */
export interface StandardSchema {
  readonly "~standard": { readonly version: 1; readonly validate: (value: unknown) => unknown };
}

interface Verdict {
  readonly issues?: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  }[];
}

/** An ArkType schema is a function too. */
export function isSchema(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | undefined)?.["~standard"]?.validate === "function";
}

/** Throws for the schema's first issue. What it would make of the value is not used. */
export function checkSchema(schema: StandardSchema, plain: unknown): void {
  const verdict = schema["~standard"].validate(plain);
  if (isDeferred(verdict)) {
    Promise.resolve(verdict).catch(() => undefined);
    throw new Mismatch(
      "has a schema that answered with a promise: it is async, or one of its checks has thrown. An invariant must answer at once",
    );
  }
  const { issues } = verdict as Verdict;
  if (!issues) return;
  const keys = Array.from(issues[0]?.path ?? [], (step) => (typeof step === "object" ? step.key : step));
  throw new Mismatch(`breaks its invariant: ${issues[0]?.message.replace(/\.$/, "")}`, labelsOf(keys));
}
