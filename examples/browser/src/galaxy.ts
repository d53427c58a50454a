/** A tree has this many children to a node, and so `FANOUT ** depth` stars. */
export const FANOUT_BITS: number = 3;
export const FANOUT: number = 1 << FANOUT_BITS;
/** How many versions are kept. */
export const VERSIONS: number = 30;

/** The state, whatever it is kept in. */
export interface Galaxy {
  /** Makes a new version, in which the stars from `first` on, `count` of them, have moved. */
  advance(first: number, count: number): void;
  visit(index: number, use: (radius: number, angle: number) => void): void;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;
const ARMS = 3;

/** A star starts on one of the spiral's arms. Inner stars turn faster. */
export function birthOf(index: number): [radius: number, angle: number, turn: number] {
  const radius = 0.04 + 0.94 * ((index * GOLDEN) % 1);
  const scatter = Math.sin(index) ** 3 / 2;
  return [radius, (2 * Math.PI * (index % ARMS)) / ARMS + 4 * radius + scatter, -0.05 / (0.6 + radius)];
}
