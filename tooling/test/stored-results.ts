import { readFileSync } from "node:fs";
import { expect } from "vitest";

export const V1 = "tooling/test/fixtures/v1";
export const stored = (name) => JSON.parse(readFileSync(`${V1}/${name}`, "utf8"));

/** The path and type of every field. The elements of an array share one path. */
function fieldsOf(value, path = "") {
  if (typeof value !== "object" || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, field]) =>
    fieldsOf(field, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
  );
}

/** Holds a result to one that version 1 wrote. */
export function expectFieldsOf(name, result) {
  const { format, version, checksum } = stored(name);
  expect([result.format, result.version, result.checksum]).toEqual([format, version, checksum]);
  const written = new Set(fieldsOf(result));
  // Only a machine that has Java names its version.
  expect(fieldsOf(stored(name)).filter((field) => !written.has(field) && !field.includes(".java"))).toEqual([]);
}
