// What is really live, by a plain trace that shares nothing with the collector.

/** Returns a function that gives the bytes which the stack and the handles reach now. Call this before any handle is made. */
export function watchReachable(heap, words) {
  const { handles, stack } = heap;
  const held = new Set();
  const [create, release] = [handles.create.bind(handles), handles.release.bind(handles)];
  handles.create = (ref) => {
    const handle = create(ref);
    held.add(handle);
    return handle;
  };
  handles.release = (handle) => (release(handle), held.delete(handle));

  const types = new Map();
  return () => {
    const onStack = Array.from({ length: stack.depth }, (_, slot) => stack.get(slot));
    const seen = new Set([0, ...onStack, ...Array.from(held, (handle) => handles.get(handle))]);
    let bytes = 0;
    for (const ref of seen) {
      if (ref === 0) continue;
      const number = words[ref >>> 2] & 0xfff8;
      if (!types.has(number)) types.set(number, heap.typeOf(ref));
      const { refs, slotBytes } = types.get(number);
      for (let field = 1; field <= refs; field++) seen.add(words[(ref >>> 2) + field]);
      bytes += slotBytes;
    }
    return bytes;
  };
}
