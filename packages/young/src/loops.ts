import type { Engine, Space } from "@catalpa/alloc";
import { instantiateKernel } from "@catalpa/alloc/internal";
import { type BoundedMark, createBoundedMark } from "./bounded-mark.js";
import { type InPlaceLoop, createInPlaceLoop } from "./in-place.js";
import { KERNEL } from "./kernel.generated.js";
import { Trace } from "./layout.js";
import { type TraceLoop, createTraceLoop } from "./trace.js";

export interface Loops {
  readonly evacuating: TraceLoop;
  readonly inPlace: InPlaceLoop;
  readonly mark: BoundedMark;
}

type Exports = Record<"drain" | "drainInPlace" | "takeBatch" | "measure", (...words: number[]) => number>;

/** The tracer's loops, in TypeScript or with their hot parts replaced by the kernel. */
export function createLoops(space: Space, state: number, base: number, engine: Engine): Loops {
  const evacuating = createTraceLoop(space, state, base);
  const inPlace = createInPlaceLoop(space, evacuating, state, base);
  const mark = createBoundedMark(space, evacuating, base);
  if (engine === "ts") return { evacuating, inPlace, mark };

  const { words } = space;
  const { drain, drainInPlace, takeBatch, measure } = instantiateKernel(space, KERNEL, {
    state: state << 2,
    base: base << 2,
  }) as Exports;
  return {
    evacuating: {
      ...evacuating,
      drain(top: number, steps: number): number {
        top = drain(top, steps);
        return evacuating.scan(words[state + Trace.RestFirst], words[state + Trace.RestLast], top);
      },
      takeBatch,
    },
    inPlace: {
      ...inPlace,
      drain(top: number): number {
        top = drainInPlace(top);
        return inPlace.scan(words[state + Trace.RestFirst], words[state + Trace.RestLast], top);
      },
    },
    mark: { ...mark, measure },
  };
}
