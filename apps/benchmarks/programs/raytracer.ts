// Spheres on a chequered floor, with shadows and reflections. It prints the sum of the picture's colours.

import { type Vector, add, dot, length, normalize, scale, subtract, vector } from "./vectors.js";

interface Ray {
  readonly start: Vector;
  readonly direction: Vector;
}

interface Hit {
  readonly thing: Thing;
  readonly distance: number;
}

abstract class Thing {
  constructor(readonly reflects: number) {}
  abstract intersect(ray: Ray): Hit | undefined;
  abstract normalAt(point: Vector): Vector;
  abstract colourAt(point: Vector): Vector;
}

class Sphere extends Thing {
  constructor(
    readonly centre: Vector,
    readonly radius: number,
    readonly colour: Vector,
  ) {
    super(0.5);
  }

  intersect({ start, direction }: Ray): Hit | undefined {
    const toCentre = subtract(this.centre, start);
    const along = dot(toCentre, direction);
    const square = this.radius * this.radius - dot(toCentre, toCentre) + along * along;
    return along < 0 || square < 0 ? undefined : { thing: this, distance: along - Math.sqrt(square) };
  }

  normalAt(point: Vector): Vector {
    return normalize(subtract(point, this.centre));
  }

  colourAt(): Vector {
    return this.colour;
  }
}

class Floor extends Thing {
  intersect({ start, direction }: Ray): Hit | undefined {
    return direction.y >= 0 ? undefined : { thing: this, distance: -start.y / direction.y };
  }

  normalAt(): Vector {
    return vector(0, 1, 0);
  }

  colourAt({ x, z }: Vector): Vector {
    return (Math.floor(x) + Math.floor(z)) % 2 === 0 ? vector(1, 1, 1) : vector(0.1, 0.1, 0.1);
  }
}

const THINGS: readonly Thing[] = [
  new Floor(0.3),
  ...[-2, -1, 0, 1, 2].map(
    (i) => new Sphere(vector(i * 1.3, 0.6, 5 + Math.abs(i)), 0.6, vector(0.5 + i / 5, 0.6, 0.5 - i / 5)),
  ),
];
const LIGHTS = [vector(-4, 5, 1), vector(3, 4, 2), vector(0, 6, 8)];

function nearestHit(ray: Ray): Hit | undefined {
  let nearest: Hit | undefined;
  for (const thing of THINGS) {
    const hit = thing.intersect(ray);
    if (hit && hit.distance > 1e-6 && (!nearest || hit.distance < nearest.distance)) nearest = hit;
  }
  return nearest;
}

function trace(ray: Ray, depth: number): Vector {
  const hit = nearestHit(ray);
  if (!hit) return vector(0.2, 0.3, 0.5);
  const point = add(ray.start, scale(ray.direction, hit.distance));
  const normal = hit.thing.normalAt(point);
  const light = LIGHTS.reduce((sum, source) => {
    const way = subtract(source, point);
    const direction = normalize(way);
    const isShaded = (nearestHit({ start: point, direction })?.distance ?? Infinity) < length(way);
    return isShaded ? sum : sum + Math.max(0, dot(direction, normal)) / 2;
  }, 0.1);
  const own = scale(hit.thing.colourAt(point), light);
  if (depth === 0) return own;
  const direction = subtract(ray.direction, scale(normal, 2 * dot(normal, ray.direction)));
  return add(own, scale(trace({ start: point, direction }, depth - 1), hit.thing.reflects));
}

const size = Number(process.argv[2] ?? 100);
let total = vector(0, 0, 0);
for (let row = 0; row < size; row++) {
  for (let column = 0; column < size; column++) {
    const direction = normalize(vector(column / size - 0.5, 0.35 - row / size, 1));
    total = add(total, trace({ start: vector(0, 1.5, 0), direction }, 4));
  }
}
console.log(total.x, total.y, total.z);
