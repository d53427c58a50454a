import { writeSync } from "node:fs";

const STDOUT = 1;
const STDERR = 2;
const FULL_PIPE_WAIT_MS = 5;

/** Nobody is reading standard output any more. */
export class ClosedOutputError extends Error {}

/** A workload never yields to the event loop, so a stream would hold its lines back and never see a closed pipe. */
export function writeAll(descriptor: number, text: string | Uint8Array): void {
  for (let rest = Buffer.from(text); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(descriptor, rest));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE" || code === "EOF") throw new ClosedOutputError();
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_WAIT_MS);
    }
  }
}

export function printLine(line: string): void {
  writeAll(STDOUT, `${line}\n`);
}

/** Makes the user's text safe for a terminal: control characters are shown and not obeyed. */
export function asText(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`);
}

/** Prints an error or a remark, on one line of standard error. */
export function printRemark(program: string, message: string): void {
  try {
    writeAll(STDERR, `${program}: ${asText(message.trimEnd().replaceAll("\n", " "))}\n`);
  } catch (error) {
    if (!(error instanceof ClosedOutputError)) throw error;
  }
}
