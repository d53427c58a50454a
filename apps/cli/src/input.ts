import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { InputError } from "@catalpa/workloads";

const STDIN = 0;
const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "There is no such file",
  EISDIR: "It is a folder",
  EACCES: "There is no permission to read it",
};

function startsWith(bytes: Uint8Array, ...start: number[]): boolean {
  return start.every((byte, i) => bytes[i] === byte);
}

/** JSON starts with an ASCII character, so without a byte-order mark the zeros beside it give UTF-16 away. */
function encodingOf(bytes: Uint8Array): string {
  const isUtf32 =
    startsWith(bytes, 0, 0) || startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes.subarray(1), 0, 0, 0);
  if (isUtf32) throw new InputError("It is UTF-32, or no text at all. Save it as UTF-8.");
  if (startsWith(bytes, 0xff, 0xfe) || bytes[1] === 0) return "UTF-16LE";
  return startsWith(bytes, 0xfe, 0xff) || bytes[0] === 0 ? "UTF-16BE" : "UTF-8";
}

function attempt<T>(step: () => T, describe: (error: NodeJS.ErrnoException) => string): T {
  try {
    return step();
  } catch (error) {
    throw new InputError(`${describe(error as NodeJS.ErrnoException)}.`);
  }
}

function describeSyntax(text: string, { message }: Error): string {
  if (text.trim() === "") return "It is empty";
  const position = /at position (\d+)/.exec(message)?.[1];
  const line = position === undefined ? "" : ` on line ${text.slice(0, Number(position)).split("\n").length}`;
  return `It is not valid JSON${line}: ${message.replace(/\s+/g, " ")}`;
}

/** Reads JSON from a file, or from standard input for `-`. Gzip and the encoding are told by the content. */
export function readJson(path: string): unknown {
  let bytes: Uint8Array = attempt(
    () => readFileSync(path === "-" ? STDIN : path),
    ({ code, message }) => FILE_PROBLEMS[code ?? ""] ?? message,
  );
  if (startsWith(bytes, 0x1f, 0x8b)) {
    bytes = attempt(
      () => gunzipSync(bytes),
      ({ message }) => `Its gzip data is damaged or cut off: ${message}`,
    );
  }
  const encoding = encodingOf(bytes);
  const text = attempt(
    () => new TextDecoder(encoding, { fatal: true }).decode(bytes),
    ({ code, message }) =>
      code === "ERR_ENCODING_INVALID_ENCODED_DATA" ? `It is not valid ${encoding}. Save it as UTF-8` : message,
  );
  return attempt(
    () => JSON.parse(text) as unknown,
    (error) => describeSyntax(text, error),
  );
}
