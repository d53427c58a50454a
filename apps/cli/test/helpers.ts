import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";
import { runCommand } from "../../../tooling/test/commands.js";

export const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
export const EPSILON = { main: fileURLToPath(new URL("../../epsilon/dist/main.js", import.meta.url)) };
export const folder = mkdtempSync(join(tmpdir(), "catalpa-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Runs the built command in the test's own folder. */
export function catalpa(line, { main = MAIN, ...options } = {}) {
  return runCommand(main, line.split(" "), { cwd: folder, ...options });
}

export function resultOf(line, options = {}) {
  const { status, stdout, stderr } = catalpa(`${line} --json`, options);
  expect([status, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

export function save(name, contents) {
  writeFileSync(join(folder, name), contents);
  return name;
}

export function expectRefusal({ status, stdout, stderr }, expectedStatus, message) {
  expect([status, stdout]).toEqual([expectedStatus, ""]);
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^catalpa[\w-]*: \P{Cc}*\n$/u);
}
