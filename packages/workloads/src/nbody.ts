// n-body, as the Computer Language Benchmarks Game specifies it: the Sun and the four giant planets, in astronomical
// units and years. Each step makes a new system, and each operation on vectors a new vector.

import { type Mutator, raw } from "@catalpa/values";
import { oncePerHeap } from "./frames.js";
import {
  type Opaque,
  PLAIN_DATA_OPS,
  type Sequence,
  type Shape,
  type DataOps,
  type Vector,
  algebraOf,
  dataOpsOn,
} from "./data-ops.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "steps", default: 1_000_000, min: 0, max: 1_000_000_000 };
const STEP_YEARS = 0.01;
const SOLAR_MASS = 4 * Math.PI * Math.PI;
const DAYS_PER_YEAR = 365.24;
const ENERGY_DIGITS = 9;

/** Position, velocity by the day, and mass in Suns. */
// prettier-ignore
const PLANETS = [
  [4.841431442464721, -1.1603200440274284, -0.10362204447112311,
    0.001660076642744037, 0.007699011184197404, -6.90460016972063e-5, 0.0009547919384243266],
  [8.34336671824458, 4.124798564124305, -0.4035234171143214,
    -0.002767425107268624, 0.004998528012349172, 2.3041729757376393e-5, 0.0002858859806661308],
  [12.894369562139131, -15.111151401698631, -0.22330757889265573,
    0.002964601375647616, 0.0023784717395948095, -2.9658956854023756e-5, 4.366244043351563e-5],
  [15.379697114850917, -25.919314609987964, 0.17925877295037118,
    0.0026806777249038932, 0.001628241700382423, -9.515922545197159e-5, 5.1513890204661145e-5],
];

type Body = Opaque<"Body">;
type Bodies = Shape<Body, { position: Vector; velocity: Vector; mass: number }, [Vector, Vector, number]>;

function createProgram(ops: DataOps, bodies: Bodies): (context: WorkloadContext) => string {
  const { enter, keep, leave, carry, build, length, at } = ops;
  const { vector, plus, minus, scale, dot } = algebraOf(ops);
  const { create: body } = bodies;
  const { position, velocity, mass } = bodies.get;

  /** The Sun moves so that the whole has no momentum. */
  function createSystem(): Sequence {
    const momentum = (axis: number): number => PLANETS.reduce((sum, planet) => sum + planet[3 + axis] * planet[6], 0);
    const rows = [[0, 0, 0, -momentum(0), -momentum(1), -momentum(2), 1], ...PLANETS];
    return build(rows.length, (i) => {
      const [x, y, z, vx, vy, vz, suns] = rows[i];
      const place = vector(x, y, z);
      const frame = enter(place);
      return leave(frame, body(place, scale(vector(vx, vy, vz), DAYS_PER_YEAR), suns * SOLAR_MASS));
    });
  }

  /** Body `index` of a rooted system, one step later. */
  function advance(system: Sequence, index: number): Body {
    const old = at<Body>(system, index);
    const frame = enter(velocity(old));
    let speed = velocity(keep(old));
    for (let i = 0, count = length(system); i < count; i++) {
      if (i === index) continue;
      const other = at<Body>(system, i);
      const otherMass = mass(other);
      const offset = minus(position(old), position(other));
      const squared = dot(offset, offset);
      speed = carry(frame, minus(speed, scale(offset, (otherMass * STEP_YEARS) / (squared * Math.sqrt(squared)))));
    }
    const moved = scale(speed, STEP_YEARS);
    return leave(frame, body(plus(position(old), moved), speed, mass(old)));
  }

  function energyOf(system: Sequence): string {
    let energy = 0;
    for (let i = 0; i < length(system); i++) {
      const own = at<Body>(system, i);
      const frame = enter(own);
      energy += 0.5 * mass(own) * dot(velocity(own), velocity(own));
      for (let j = i + 1; j < length(system); j++) {
        const offset = minus(position(own), position(at(system, j)));
        energy -= (mass(own) * mass(at(system, j))) / Math.sqrt(dot(offset, offset));
      }
      leave(frame, undefined);
    }
    return energy.toFixed(ENERGY_DIGITS);
  }

  let system: Sequence;
  let systemFrame: number;
  const advanceBody = (index: number): Body => advance(system, index);
  const step = (): void => void (system = carry(systemFrame, build(length(system), advanceBody)));

  return (context) => {
    const steps = checkSize(context, SIZE);
    systemFrame = enter((system = createSystem()));
    context.print?.(energyOf(system));
    repeat(context, steps, step);
    const energy = leave(systemFrame, energyOf(system));
    context.print?.(energy);
    return energy;
  };
}

const BodyRecord = raw.record("Body", [raw.ref("position", "Vector"), raw.ref("velocity", "Vector"), raw.f64("mass")]);
const programOn = oncePerHeap((heap: Mutator) =>
  createProgram(dataOpsOn(heap), BodyRecord.on(heap) as unknown as Bodies),
);

interface PlainBody {
  readonly position: Vector;
  readonly velocity: Vector;
  readonly mass: number;
}

const PLAIN_BODIES = {
  create: (position: Vector, velocity: Vector, mass: number): PlainBody => ({ position, velocity, mass }),
  get: {
    position: (b: PlainBody) => b.position,
    velocity: (b: PlainBody) => b.velocity,
    mass: (b: PlainBody) => b.mass,
  },
} as unknown as Bodies;
const plainProgram = oncePerHeap((ops: DataOps) => createProgram(ops, PLAIN_BODIES));

export const nbody: TwinWorkload = {
  name: "nbody",
  description: "Simulates five bodies, with a fresh immutable system at each step",
  size: SIZE,
  run: (heap, context) => heap.stack.frame(() => programOn(heap)(context)),
  runPlain: (context) => plainProgram(PLAIN_DATA_OPS)(context),
};
