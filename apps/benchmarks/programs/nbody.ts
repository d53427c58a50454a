// Five bodies under gravity. Each step makes a new system.

import { type Vector, add, dot, length, scale, subtract, vector } from "./vectors.js";

interface Body {
  readonly position: Vector;
  readonly velocity: Vector;
  readonly mass: number;
}

const SUN_MASS = 4 * Math.PI ** 2;

function planet(radius: number, mass: number): Body {
  return {
    position: vector(radius, 0, radius / 50),
    velocity: vector(0, Math.sqrt(SUN_MASS / radius), 0),
    mass: mass * SUN_MASS,
  };
}

function pullOn(body: Body, bodies: readonly Body[]): Vector {
  return bodies.reduce(
    (pull, other) => {
      if (other === body) return pull;
      const way = subtract(other.position, body.position);
      const distance = length(way);
      return add(pull, scale(way, other.mass / (distance * distance * distance)));
    },
    vector(0, 0, 0),
  );
}

function advance(bodies: readonly Body[], time: number): Body[] {
  return bodies.map((body) => {
    const velocity = add(body.velocity, scale(pullOn(body, bodies), time));
    return { ...body, velocity, position: add(body.position, scale(velocity, time)) };
  });
}

function energyOf(bodies: readonly Body[]): number {
  let energy = 0;
  bodies.forEach((body, i) => {
    energy += (body.mass * dot(body.velocity, body.velocity)) / 2;
    for (const other of bodies.slice(i + 1))
      energy -= (body.mass * other.mass) / length(subtract(body.position, other.position));
  });
  return energy;
}

const sun: Body = { position: vector(0, 0, 0), velocity: vector(0, 0, 0), mass: SUN_MASS };
let system = [sun, planet(5.2, 9.5e-4), planet(9.5, 2.9e-4), planet(19.2, 4.4e-5), planet(30.1, 5.2e-5)];
console.log(energyOf(system).toFixed(9));
for (let steps = Number(process.argv[2] ?? 1000); steps > 0; steps--) system = advance(system, 0.01);
console.log(energyOf(system).toFixed(9));
