import { FANOUT, FANOUT_BITS, type Galaxy, VERSIONS, birthOf } from "./galaxy.js";

interface Star {
  readonly radius: number;
  readonly angle: number;
  readonly turn: number;
}
type Node = Star | readonly Node[];

export function plainGalaxy(depth: number): Galaxy {
  function grow(level: number, start: number): Node {
    if (level > 0)
      return Array.from({ length: FANOUT }, (_, i) => grow(level - 1, start + (i << (FANOUT_BITS * (level - 1)))));
    const [radius, angle, turn] = birthOf(start);
    return { radius, angle, turn };
  }

  function move(node: Node, level: number, from: number, to: number): Node {
    if (to <= 0 || from >= 1 << (FANOUT_BITS * level)) return node;
    const star = node as Star;
    if (level === 0) return { radius: star.radius, angle: star.angle + star.turn, turn: star.turn };
    const span = 1 << (FANOUT_BITS * (level - 1));
    return (node as Node[]).map((child, i) => move(child, level - 1, from - i * span, to - i * span));
  }

  const versions = [grow(depth, 0)];
  return {
    advance(first, count) {
      versions.push(move(versions[versions.length - 1], depth, first, first + count));
      if (versions.length > VERSIONS) versions.shift();
    },
    visit(index, use) {
      let node = versions[versions.length - 1];
      for (let level = depth - 1; level >= 0; level--)
        node = (node as Node[])[(index >> (FANOUT_BITS * level)) % FANOUT];
      use((node as Star).radius, (node as Star).angle);
    },
  };
}
