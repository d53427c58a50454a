// What a compiler might emit for a recursion whose frames each keep one small list, and have finished with a long one.

import { type HeapOptions, NULL, type Null, type Ref, createHeap, raw } from "@catalpa/gc";
import merged from "./merged-rc.js";
import stackMaps, { stackMap } from "./stack-maps.js";

const DEPTH = 100;
const Link = raw.record("Link", [raw.nullable("next", "Link"), raw.i32("value")]);

enum Frame {
  Long = 0,
  Short = 1,
  Size = 2,
}

const AT_THE_CALL = stackMap(Frame.Size, [Frame.Short]);

function run(options: HeapOptions): string {
  using heap = createHeap({ ...options, verify: true });
  const { stack } = heap;
  const { create, get } = Link.on(heap);
  const build = (length: number): Ref<"Link"> | Null => {
    let list: Ref<"Link"> | Null = NULL;
    for (let i = 1; i <= length; i++) list = create(list, i);
    return list;
  };
  let liveBytes = 0;

  function sum(depth: number): number {
    if (depth === 0) {
      heap.collectAll();
      ({ liveBytes } = heap.stats());
      return 0;
    }
    return stack.frame(() => {
      const frame = stack.push(build(1000));
      stack.push(build(depth));
      stack.push(AT_THE_CALL as Ref);
      return sum(depth - 1) + get.value(stack.get(frame + Frame.Short) as Ref<"Link">);
    });
  }

  return `${heap.settings.roots}: the sum is ${sum(DEPTH)}, with ${liveBytes} bytes alive at the deepest call`;
}

console.log(run({}));
console.log(run({ rc: merged, roots: stackMaps }));
