import { show } from "@catalpa/pages/checks";
import { createFinalizers, kindOf } from "@catalpa/pages/internal";
import type { Type, SharedSnapshot, SharedValue } from "@catalpa/values";
import { type ReaderHooks, openRoot } from "@catalpa/values/collector";
import { createScratchHeap } from "../../heap.js";
import { ReaderTable } from "./reader-table.js";
import { TOKEN_FORMAT, type Token, type WholeToken } from "./token.js";

/** Gives up the seat of a reader that was never released, once nothing could read through it. */
const forgotten = createFinalizers((leave: () => void) => leave());

function enter(table: ReaderTable): { release(): void } {
  const seat = table.enter();
  const leave = table.leave.bind(table, seat);
  const lease = {
    release(): void {
      forgotten.unregister(lease);
      leave();
    },
  };
  forgotten.register(lease, leave, lease);
  return lease;
}

/** Opens a store's snapshot that another thread has shared, given the types of its keys and values. */
export function openShared<K extends Type, V extends Type>(token: Token, key: K, value: V): SharedSnapshot<K, V>;
/** Opens a value that another thread has shared, given its type. */
export function openShared<T extends Type>(token: Token, type: T): SharedValue<T>;
export function openShared(token: Token, first: Type, second?: Type): unknown {
  const { format, root, table } = (token ?? {}) as WholeToken;
  if (format !== TOKEN_FORMAT || kindOf(table) !== "SharedArrayBuffer") {
    throw new TypeError(`Expected the whole of a lease.token, as postMessage delivers it, but got ${show(token)}.`);
  }
  const hooks: ReaderHooks = { createScratchHeap, takeLease: () => enter(new ReaderTable(table)) };
  return second === undefined ? openRoot(root, hooks, first) : openRoot(root, hooks, first, second);
}
