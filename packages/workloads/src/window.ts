import { type Bytes, type Mutator, bytes, list, toPlain, valuesOn } from "@catalpa/values";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "messages", default: 1_000_000, min: 0, max: 1_000_000_000 };
const WINDOW_MESSAGES = 200_000;
const MESSAGE_BYTES = 1024;

interface Window {
  /** Keeps a copy of the message, and drops the oldest if there are too many. */
  push(message: Uint8Array): void;
  /** The message at `index`, from the oldest. */
  get(index: number): Uint8Array;
}

/** Each push is a task, so the worst task is the worst push. The checksum reads a byte of every message that is left. */
function play(window: Window, context: WorkloadContext): string {
  const messages = checkSize(context, SIZE);
  const received = new Uint8Array(MESSAGE_BYTES);
  repeat(context, messages, (i) => {
    received.fill(i % 251);
    context.tasks?.start();
    window.push(received);
    context.tasks?.stop();
  });
  let checksum = 0;
  for (let i = 0; i < Math.min(messages, WINDOW_MESSAGES); i++) {
    checksum = (Math.imul(checksum, 31) + window.get(i)[i % MESSAGE_BYTES]) >>> 0;
  }
  return String(checksum);
}

export const messageWindow: TwinWorkload = {
  name: "window",
  description: "Pushes 1 KiB messages and keeps the last 200,000; each push is a task",
  size: SIZE,
  run(heap: Mutator, context: WorkloadContext): string {
    const values = valuesOn(heap);
    using kept = values.cell(list(bytes), []);
    const push = (message: Uint8Array): void =>
      kept.update((messages) => (messages.length < WINDOW_MESSAGES ? messages : messages.slice(1)).push(message));
    const get = (index: number): Uint8Array => values.scope(() => toPlain(kept.get().get(index) as Bytes));
    return play({ push, get }, context);
  },
  runPlain(context: WorkloadContext): string {
    const ring: Uint8Array[] = [];
    let pushed = 0;
    const push = (message: Uint8Array): void => void (ring[pushed++ % WINDOW_MESSAGES] = message.slice());
    const get = (index: number): Uint8Array => ring[(pushed - ring.length + index) % WINDOW_MESSAGES];
    return play({ push, get }, context);
  },
};
