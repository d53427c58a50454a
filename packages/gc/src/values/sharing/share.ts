import type { Mutator } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Backing } from "@catalpa/pages";
import { checkInteger, readOptions } from "@catalpa/pages/checks";
import type { Shareable } from "@catalpa/values";
import { describeRoot } from "@catalpa/values/collector";
import { HeapStateError } from "../../errors.js";
import type { Leases } from "./leases.js";
import { ReaderTable } from "./reader-table.js";
import { type Lease, type ShareOptions, TOKEN_FORMAT, type WholeToken } from "./token.js";

/** An old object under a lease neither changes nor moves, and all that it refers to is old. So it can be read without a lock. */
export function share(
  heap: Mutator,
  backing: Backing,
  leases: Leases,
  subject: Shareable,
  options: ShareOptions,
): Lease {
  const { readers } = readOptions(options, ["readers"]);
  if (backing !== "shared") throw new HeapStateError('Only a heap that was made with backing: "shared" can share.');
  const table = ReaderTable.create(readers === undefined ? undefined : checkInteger("readers", readers, 1, 2 ** 31));
  const described = describeRoot(heap, subject);
  const handle = heap.handles.create(described.ref);
  try {
    if ((heap.words[heap.handles.get(handle) >>> 2] & Header.TagMask) === Header.Young) heap.collect();
  } catch (error) {
    heap.handles.release(handle);
    throw error;
  }
  leases.add(table, handle);
  const root = { ...described, ref: heap.handles.get(handle) };
  const token: WholeToken = { format: TOKEN_FORMAT, id: crypto.randomUUID(), root, table: table.buffer };
  const release = (): void => {
    table.close();
    leases.review(table, false);
  };
  // Frameworks leave a frozen object unwrapped, and `postMessage` refuses a proxy.
  return { token: Object.freeze(token), release, [Symbol.dispose]: release };
}
