// The raytracer's records, on a heap and as plain objects. A colour is a vector of red, green and blue.

import { type Mutator, NULL, raw } from "@catalpa/values";
import type { Opaque, Shape, Vector } from "../data-ops.js";

export type Ray = Opaque<"Ray">;
export type Light = Opaque<"Light">;
export type Thing = Opaque<"Thing">;
export type Hit = Opaque<"Hit">;

export interface Records {
  readonly rays: Shape<Ray, { origin: Vector; direction: Vector }, [Vector, Vector]>;
  readonly lights: Shape<Light, { place: Vector; colour: Vector }, [Vector, Vector]>;
  /** A sphere, or with a radius of 0 the checked plane through `centre` that faces up. */
  readonly things: Shape<
    Thing,
    { centre: Vector; tint: Vector; radius: number; mirror: number },
    [Vector, Vector, number, number]
  >;
  readonly hits: Shape<Hit, { thing: Thing; distance: number }, [Thing, number]>;
  readonly miss: Hit;
}

const RayRecord = raw.record("Ray", [raw.ref("origin", "Vector"), raw.ref("direction", "Vector")]);
const LightRecord = raw.record("Light", [raw.ref("place", "Vector"), raw.ref("colour", "Vector")]);
const ThingRecord = raw.record("Thing", [
  raw.ref("centre", "Vector"),
  raw.ref("tint", "Vector"),
  raw.f64("radius"),
  raw.f64("mirror"),
]);
const HitRecord = raw.record("Hit", [raw.ref("thing", "Thing"), raw.f64("distance")]);

export function recordsOn(heap: Mutator): Records {
  const bound = {
    rays: RayRecord.on(heap),
    lights: LightRecord.on(heap),
    things: ThingRecord.on(heap),
    hits: HitRecord.on(heap),
  };
  return { ...bound, miss: NULL } as unknown as Records;
}

type Plain = Readonly<Record<string, unknown>>;

export const PLAIN_RECORDS = {
  rays: {
    create: (origin: Vector, direction: Vector): Plain => ({ origin, direction }),
    get: { origin: (ray: Plain) => ray.origin, direction: (ray: Plain) => ray.direction },
  },
  lights: {
    create: (place: Vector, colour: Vector): Plain => ({ place, colour }),
    get: { place: (light: Plain) => light.place, colour: (light: Plain) => light.colour },
  },
  things: {
    create: (centre: Vector, tint: Vector, radius: number, mirror: number): Plain => ({ centre, tint, radius, mirror }),
    get: {
      centre: (thing: Plain) => thing.centre,
      tint: (thing: Plain) => thing.tint,
      radius: (thing: Plain) => thing.radius,
      mirror: (thing: Plain) => thing.mirror,
    },
  },
  hits: {
    create: (thing: Thing, distance: number): Plain => ({ thing, distance }),
    get: { thing: (hit: Plain) => hit.thing, distance: (hit: Plain) => hit.distance },
  },
  miss: null,
} as unknown as Records;
