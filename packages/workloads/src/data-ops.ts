// What `nbody` and `raytracer` are written on, so that one text runs on a heap and on plain objects.

import { type Mutator, type Ref, raw } from "@catalpa/values";
import { type Frames, NO_FRAMES, framesOn, oncePerHeap } from "./frames.js";

declare const kind: unique symbol;
/** A reference on a heap, and an object on V8. */
export interface Opaque<Kind extends string> {
  readonly [kind]: Kind;
}
export type Vector = Opaque<"Vector">;
export type Sequence = Opaque<"List">;

/** The constructor and the accessors of a record. */
export interface Shape<T, Fields extends Record<string, unknown>, Values extends unknown[]> {
  readonly create: (...values: Values) => T;
  readonly get: { readonly [Name in keyof Fields]: (record: T) => Fields[Name] };
}

export interface DataOps extends Frames {
  readonly vectors: Shape<Vector, { x: number; y: number; z: number }, [number, number, number]>;
  readonly build: (length: number, make: (index: number) => Opaque<string>) => Sequence;
  readonly length: (list: Sequence) => number;
  readonly at: <T>(list: Sequence, index: number) => T;
}

const VectorRecord = raw.record("Vector", [raw.f64("x"), raw.f64("y"), raw.f64("z")]);

export const dataOpsOn: (heap: Mutator) => DataOps = oncePerHeap((heap: Mutator) => {
  const { build, length, get } = raw.collections(heap).lists;
  return { ...framesOn(heap), vectors: VectorRecord.on(heap), build, length, at: get<Ref> } as unknown as DataOps;
});

interface PlainVector {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export const PLAIN_DATA_OPS = {
  ...NO_FRAMES,
  vectors: {
    create: (x: number, y: number, z: number): PlainVector => ({ x, y, z }),
    get: { x: (v: PlainVector) => v.x, y: (v: PlainVector) => v.y, z: (v: PlainVector) => v.z },
  },
  build(length: number, make: (index: number) => unknown): unknown[] {
    const list = new Array<unknown>(length);
    for (let i = 0; i < length; i++) list[i] = make(i);
    return list;
  },
  length: (list: unknown[]): number => list.length,
  at: (list: unknown[], index: number): unknown => list[index],
} as unknown as DataOps;

export interface VectorAlgebra {
  readonly vector: (x: number, y: number, z: number) => Vector;
  readonly plus: (a: Vector, b: Vector) => Vector;
  readonly minus: (a: Vector, b: Vector) => Vector;
  readonly scale: (a: Vector, factor: number) => Vector;
  /** Component by component, as colours are filtered. */
  readonly times: (a: Vector, b: Vector) => Vector;
  readonly cross: (a: Vector, b: Vector) => Vector;
  readonly unit: (a: Vector) => Vector;
  readonly dot: (a: Vector, b: Vector) => number;
}

/** Each function reads its arguments before it allocates, so it needs no frame. */
function createAlgebra({ vectors }: DataOps): VectorAlgebra {
  const { create: vector } = vectors;
  const { x, y, z } = vectors.get;
  const scale = (a: Vector, factor: number): Vector => vector(x(a) * factor, y(a) * factor, z(a) * factor);
  const dot = (a: Vector, b: Vector): number => x(a) * x(b) + y(a) * y(b) + z(a) * z(b);
  return {
    vector,
    scale,
    dot,
    plus: (a, b) => vector(x(a) + x(b), y(a) + y(b), z(a) + z(b)),
    minus: (a, b) => vector(x(a) - x(b), y(a) - y(b), z(a) - z(b)),
    times: (a, b) => vector(x(a) * x(b), y(a) * y(b), z(a) * z(b)),
    cross: (a, b) => vector(y(a) * z(b) - z(a) * y(b), z(a) * x(b) - x(a) * z(b), x(a) * y(b) - y(a) * x(b)),
    unit: (a) => scale(a, 1 / Math.sqrt(dot(a, a))),
  };
}

export const algebraOf: (ops: DataOps) => VectorAlgebra = oncePerHeap(createAlgebra);
