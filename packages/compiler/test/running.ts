// Runs a program compiled, under stress and the verifier, and on Node.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { format } from "node:util";
import { CompileError, compile } from "@catalpa/compiler";
import { loadGuest } from "@catalpa/wasm";
import ts from "typescript";
import { afterAll } from "vitest";

let folder: string | undefined;
let count = 0;
afterAll(() => folder && rmSync(folder, { recursive: true, force: true }));

/** Writes `main.ts`, or several files by their names, into a new folder. Returns the path of the first. */
export function written(files: string | Record<string, string>): string {
  folder ??= mkdtempSync(join(tmpdir(), "catalpa-compiler-"));
  const own = join(folder, String(count++));
  const entries = Object.entries(typeof files === "string" ? { "main.ts": files } : files);
  for (const [name, text] of entries) {
    mkdirSync(dirname(join(own, name)), { recursive: true });
    writeFileSync(join(own, name), text);
  }
  return join(own, entries[0][0]);
}

class Exit {
  constructor(readonly status: number) {}
}

function wasiFor(memory: WebAssembly.Memory, streams: string[]) {
  const view = () => new DataView(memory.buffer);
  return {
    fd_write(descriptor, vector, _count, written) {
      const [address, length] = [0, 4].map((offset) => view().getUint32(vector + offset, true));
      streams[descriptor] += Buffer.from(new Uint8Array(memory.buffer, address, length).slice()).toString();
      return (view().setUint32(written, length, true), 0);
    },
    proc_exit(status) {
      throw new Exit(status);
    },
  };
}

export async function runCompiled(path: string, stress = 53) {
  const { wasm } = await compile(path, { target: "guest" });
  const streams = ["", "", ""];
  const link = (memory) => ({ wasi_snapshot_preview1: wasiFor(memory, streams) });
  const guest = await loadGuest(wasm, { heap: { stress, verify: true }, link });
  let status = 0;
  try {
    guest.call("_start");
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
    status = error.status;
  } finally {
    guest.heap.dispose();
  }
  return { stdout: streams[1], stderr: streams[2], status };
}

/** What a program of one module prints. */
export function printedOnNode(source: string): string {
  let stdout = "";
  const log = (...values) => (stdout += `${format(...values)}\n`);
  new Function("console", `"use strict";${ts.transpile(source, { target: ts.ScriptTarget.ES2022 })}`)({ log });
  return Buffer.from(stdout).toString();
}

/** Each as `file:line:column: message`, with no folder. There are none for a program that compiles. */
export async function refusalsOf(files: string | Record<string, string>): Promise<string[]> {
  const path = written(files);
  try {
    await compile(path);
    return [];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.message.replaceAll(`${dirname(path)}/`, "").split("\n");
  }
}
