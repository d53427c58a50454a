// Whitted's ray tracing, with Phong's highlights. It uses only arithmetic and square roots, which every machine rounds alike.

import { type Sequence, type DataOps, type Vector, algebraOf } from "../data-ops.js";
import type { Hit, Light, Ray, Records, Thing } from "./records.js";

const MAX_REFLECTIONS = 5;
/** A ray that starts on a surface does not hit it again. */
const MIN_DISTANCE = 1e-6;
const AMBIENT = 0.08;
/** The highlight is the cosine to the power of two to this. */
const GLOSS_SQUARINGS = 6;
const DARK_SQUARE = 0.15;

/** The colour that is seen along a ray. The two lists are rooted. */
export type Trace = (things: Sequence, lights: Sequence, ray: Ray) => Vector;

export function createTracer(ops: DataOps, records: Records): Trace {
  const { enter, keep, leave, carry, length, at } = ops;
  const { vector, plus, minus, scale, times, unit, dot } = algebraOf(ops);
  const { x, y, z } = ops.vectors.get;
  const { miss } = records;
  const [makeRay, makeHit] = [records.rays.create, records.hits.create];
  const { origin, direction } = records.rays.get;
  const { place, colour } = records.lights.get;
  const { centre, tint, radius, mirror } = records.things.get;
  const { thing: thingOf, distance: distanceOf } = records.hits.get;

  /** How far along a rooted ray the thing is, or a negative number. */
  function distanceTo(thing: Thing, ray: Ray): number {
    const size = radius(thing);
    const toCentre = minus(centre(thing), origin(ray));
    if (size === 0) return y(direction(ray)) < 0 ? y(toCentre) / y(direction(ray)) : -1;
    const along = dot(toCentre, direction(ray));
    const halfChordSquared = size * size - (dot(toCentre, toCentre) - along * along);
    return halfChordSquared < 0 ? -1 : along - Math.sqrt(halfChordSquared);
  }

  function nearestHit(things: Sequence, ray: Ray): Hit {
    let nearest = miss;
    const frame = enter(nearest);
    keep(ray);
    for (let i = 0, count = length(things); i < count; i++) {
      const distance = distanceTo(at(things, i), ray);
      if (distance < MIN_DISTANCE || (nearest !== miss && distance >= distanceOf(nearest))) continue;
      nearest = carry(frame, makeHit(at(things, i), distance));
    }
    return leave(frame, nearest);
  }

  function surfaceColour(thing: Thing, point: Vector): Vector {
    const isDark = radius(thing) === 0 && (Math.floor(x(point)) + Math.floor(z(point))) % 2 !== 0;
    return scale(tint(thing), isDark ? DARK_SQUARE : 1);
  }

  /** What one light adds at a point. The vectors are rooted. */
  function lightFrom(
    things: Sequence,
    light: Light,
    point: Vector,
    normal: Vector,
    bounce: Vector,
    surface: Vector,
  ): Vector {
    const frame = enter(light);
    const toLight = minus(place(light), point);
    const reach = Math.sqrt(dot(toLight, toLight));
    const towards = keep(unit(toLight));
    const facing = dot(towards, normal);
    const blocker = facing > 0 ? nearestHit(things, makeRay(point, towards)) : miss;
    if (facing <= 0 || (blocker !== miss && distanceOf(blocker) < reach)) return leave(frame, vector(0, 0, 0));
    let highlight = Math.max(0, dot(towards, bounce));
    for (let i = 0; i < GLOSS_SQUARINGS; i++) highlight *= highlight;
    const diffuse = keep(scale(times(colour(light), surface), facing));
    return leave(frame, plus(diffuse, scale(colour(light), highlight)));
  }

  function trace(things: Sequence, lights: Sequence, ray: Ray, reflections: number): Vector {
    const frame = enter(ray);
    const hit = nearestHit(things, ray);
    if (hit === miss) {
      const height = Math.max(0, y(direction(ray)));
      return leave(frame, vector(0.55 - 0.5 * height, 0.68 - 0.45 * height, 0.85 - 0.3 * height));
    }
    const thing = keep(thingOf(hit));
    const travelled = scale(direction(ray), distanceOf(hit));
    const point = keep(plus(origin(ray), travelled));
    const normal = keep(radius(thing) === 0 ? vector(0, 1, 0) : unit(minus(point, centre(thing))));
    const turned = scale(normal, 2 * dot(normal, direction(ray)));
    const bounce = keep(minus(direction(ray), turned));
    const surface = keep(surfaceColour(thing, point));

    let sum = carry(frame, scale(surface, AMBIENT));
    for (let i = 0, count = length(lights); i < count; i++) {
      sum = carry(frame, plus(sum, lightFrom(things, at(lights, i), point, normal, bounce, surface)));
    }
    if (reflections === MAX_REFLECTIONS) return leave(frame, sum);
    const reflected = keep(scale(trace(things, lights, makeRay(point, bounce), reflections + 1), mirror(thing)));
    return leave(frame, plus(reflected, scale(sum, 1 - mirror(thing))));
  }

  return (things, lights, ray) => trace(things, lights, ray, 0);
}
