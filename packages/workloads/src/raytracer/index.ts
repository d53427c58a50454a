import type { Mutator } from "@catalpa/values";
import { CHECKSUM_START, addToChecksum, showChecksum } from "../digest.js";
import { oncePerHeap } from "../frames.js";
import { PLAIN_DATA_OPS, type DataOps, type Vector, algebraOf, dataOpsOn } from "../data-ops.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "../workload.js";
import { PLAIN_RECORDS, type Records, recordsOn } from "./records.js";
import { createTracer } from "./tracer.js";

const SIZE = { meaning: "image width", default: 1000, min: 1, max: 16_384 };
const HEIGHT_PER_WIDTH = 3 / 4;
const CHANNELS = 3;

type Triple = readonly [number, number, number];

const EYE: Triple = [0.6, 2.2, -6.5];
const TARGET: Triple = [0, 0.8, 0];
/** The width of the view, at a distance of 1. */
const VIEW_WIDTH = 0.9;
const THINGS: readonly (readonly [centre: Triple, tint: Triple, radius: number, mirror: number])[] = [
  [[0, 0, 0], [0.9, 0.9, 0.85], 0, 0.2],
  [[0, 1.1, 0.6], [0.8, 0.8, 0.9], 1.1, 0.7],
  [[-1.8, 0.6, -0.6], [0.9, 0.15, 0.1], 0.6, 0.2],
  [[1.7, 0.7, -0.3], [0.1, 0.6, 0.25], 0.7, 0.25],
  [[0.3, 0.35, -1.8], [0.95, 0.7, 0.1], 0.35, 0.15],
];
const LIGHTS: readonly (readonly [place: Triple, colour: Triple])[] = [
  [
    [-4, 6, -4],
    [0.7, 0.62, 0.5],
  ],
  [
    [5, 4, -3],
    [0.25, 0.3, 0.4],
  ],
  [
    [0, 7, 3],
    [0.25, 0.25, 0.25],
  ],
];

function createProgram(ops: DataOps, records: Records): (context: WorkloadContext) => string {
  const { enter, keep, leave, build } = ops;
  const { vector, plus, minus, scale, cross, unit } = algebraOf(ops);
  const { x, y, z } = ops.vectors.get;
  const { create: makeRay } = records.rays;
  const trace = createTracer(ops, records);

  function withVectors<T>(first: Triple, second: Triple, make: (first: Vector, second: Vector) => T): T {
    const made = vector(...first);
    return leave(enter(made), make(made, vector(...second)));
  }

  /** A square root stands in for the screen's gamma. */
  const toByte = (intensity: number): number => Math.round(255 * Math.sqrt(Math.min(1, intensity)));

  return (context) => {
    const width = checkSize(context, SIZE);
    const height = Math.ceil(width * HEIGHT_PER_WIDTH);
    const eye = vector(...EYE);
    const frame = enter(eye);
    const forward = keep(unit(minus(vector(...TARGET), eye)));
    const right = keep(unit(cross(vector(0, 1, 0), forward)));
    const up = keep(cross(forward, right));
    const things = keep(
      build(THINGS.length, (i) => {
        const [centre, tint, radius, mirror] = THINGS[i];
        return withVectors(centre, tint, (a, b) => records.things.create(a, b, radius, mirror));
      }),
    );
    const lights = keep(build(LIGHTS.length, (i) => withVectors(...LIGHTS[i], records.lights.create)));

    const rgb = new Uint8Array(width * height * CHANNELS);
    repeat(context, height, (row) => {
      const middle = plus(forward, scale(up, ((height / 2 - row - 0.5) / width) * VIEW_WIDTH));
      const rowFrame = enter(middle);
      for (let column = 0, at = row * width * CHANNELS; column < width; column++) {
        const aim = unit(plus(middle, scale(right, ((column + 0.5) / width - 0.5) * VIEW_WIDTH)));
        const seen = trace(things, lights, makeRay(eye, aim));
        rgb[at++] = toByte(x(seen));
        rgb[at++] = toByte(y(seen));
        rgb[at++] = toByte(z(seen));
      }
      leave(rowFrame, undefined);
    });
    context.show?.({ width, height, rgb });
    return leave(frame, showChecksum(rgb.reduce(addToChecksum, CHECKSUM_START)));
  };
}

const programOn = oncePerHeap((heap: Mutator) => createProgram(dataOpsOn(heap), recordsOn(heap)));
const plainProgram = oncePerHeap((ops: DataOps) => createProgram(ops, PLAIN_RECORDS));

export const raytracer: TwinWorkload = {
  name: "raytracer",
  description: "Draws mirroring spheres on a checked plane, with shadows",
  size: SIZE,
  heeds: "show",
  run: (heap, context) => heap.stack.frame(() => programOn(heap)(context)),
  runPlain: (context) => plainProgram(PLAIN_DATA_OPS)(context),
};
