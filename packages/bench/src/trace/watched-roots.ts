// Roots that say when they let go of a word.

import type { Global, Handle, Handles, Null, Ref, ShadowStack } from "@catalpa/alloc";

type LetGo = (word: number) => void;

export function watchStack(stack: ShadowStack, letGo: LetGo): ShadowStack {
  const unwind = (depth: number): void => {
    for (let slot = depth; slot >= 0 && slot < stack.depth; slot++) letGo(stack.get(slot));
    stack.unwind(depth);
  };
  return {
    get depth(): number {
      return stack.depth;
    },
    push: stack.push,
    get: stack.get,
    unwind,
    pop: (): void => unwind(stack.depth - 1),
    set: (slot: number, word: number): void => {
      letGo(stack.get(slot));
      stack.set(slot, word);
    },
    frame: <T>(body: () => T): T => {
      const { depth } = stack;
      try {
        return body();
      } finally {
        unwind(Math.min(depth, stack.depth));
      }
    },
  };
}

export function watchHandles(handles: Handles, letGo: LetGo): Handles {
  return {
    get count(): number {
      return handles.count;
    },
    create: (ref) => handles.create(ref),
    get: (handle) => handles.get(handle),
    set: <T extends Ref | Null>(handle: Handle<T>, ref: T): void => {
      letGo(handles.get(handle));
      handles.set(handle, ref);
    },
    release: (handle: Handle): void => {
      letGo(handles.get(handle));
      handles.release(handle);
    },
  };
}

export function watchGlobal<T extends Ref | Null>(global: Global<T>, letGo: LetGo): Global<T> {
  return {
    get: global.get,
    set: (ref: T | Null): void => {
      letGo(global.get());
      global.set(ref);
    },
  };
}
