import type { Ref } from "@catalpa/alloc";
import { MAX_FLAT_BYTES } from "../../memory/flat-bytes.js";
import type { FlatEntries } from "./flat-entries.js";

/**
 * Exchanges the contents of new flat entries, so that those of each size lie in memory in the order of their keys. A scan
 * then reads memory in order, and not at random. It allocates nothing on the heap.
 *
 * @param addresses The entries in the order of their birth. Nobody else may see them.
 * @param order Indices of some of them, in the order of their keys. It is updated.
 */
export function lineUp(flat: FlatEntries, addresses: Int32Array, order: Int32Array): void {
  const { length } = addresses;
  // Those that take part have their room in words, plus one.
  const sizes = new Uint16Array(length);
  for (let i = 0; i < order.length; i++) sizes[order[i]] = 1;
  const starts = new Int32Array(MAX_FLAT_BYTES / 4 + 3);
  for (let i = 0; i < length; i++) {
    const entry = addresses[i] as Ref;
    sizes[i] = sizes[i] > 0 && flat.isFlat(entry) ? flat.roomOf(entry) + 1 : 0;
    starts[sizes[i] + 1]++;
  }
  for (let size = 1; size < starts.length; size++) starts[size] += starts[size - 1];
  const bySize = new Int32Array(length);
  for (let i = 0, next = starts.slice(); i < length; i++) bySize[next[sizes[i]]++] = i;

  // Each entry is to get the contents of its source.
  const sources = new Int32Array(length).fill(-1);
  for (let i = 0; i < order.length; i++) {
    const source = order[i];
    if (sizes[source] > 0) sources[(order[i] = bySize[starts[sizes[source]]++])] = source;
  }
  for (let first = 0; first < length; first++) {
    for (let at = first, source; (source = sources[at]) >= 0; at = source) {
      sources[at] = -1;
      if (source !== first) flat.swap(addresses[at] as Ref, addresses[source] as Ref);
    }
  }
}
