import { type Heap, type RawHandle, type RawList, type Ref, raw } from "@catalpa/gc";
import { FANOUT, FANOUT_BITS, type Galaxy, VERSIONS, birthOf } from "./galaxy.js";

const Star = raw.record("Star", [raw.f64("radius"), raw.f64("angle"), raw.f64("turn")]);

export function galaxyOn(heap: Heap, depth: number): Galaxy {
  const { create, get } = Star.on(heap);
  const { build, get: childOf } = raw.collections(heap).lists;
  const { stack, handles } = heap;

  const grow = (level: number, start: number): Ref =>
    level === 0
      ? create(...birthOf(start))
      : build(FANOUT, (i) => grow(level - 1, start + (i << (FANOUT_BITS * (level - 1)))));

  /** A node with its stars from `from` up to `to` moved. */
  function move(node: Ref, level: number, from: number, to: number): Ref {
    if (to <= 0 || from >= 1 << (FANOUT_BITS * level)) return node;
    const star = node as Ref<"Star">;
    if (level === 0) return create(get.radius(star), get.angle(star) + get.turn(star), get.turn(star));
    const span = 1 << (FANOUT_BITS * (level - 1));
    stack.push(node);
    const moved = build(FANOUT, (i) => move(childOf(node as RawList, i), level - 1, from - i * span, to - i * span));
    stack.pop();
    return moved;
  }

  const versions: RawHandle<Ref>[] = [handles.create(grow(depth, 0))];
  const latest = (): Ref => handles.get(versions[versions.length - 1]);
  return {
    advance(first, count) {
      versions.push(handles.create(move(latest(), depth, first, first + count)));
      if (versions.length > VERSIONS) handles.release(versions.shift() as RawHandle);
    },
    visit(index, use) {
      let node = latest();
      for (let level = depth - 1; level >= 0; level--)
        node = childOf(node as RawList, (index >> (FANOUT_BITS * level)) % FANOUT);
      use(get.radius(node as Ref<"Star">), get.angle(node as Ref<"Star">));
    },
  };
}
