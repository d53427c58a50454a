import { type Heap, type HeapOptions, createHeap } from "@catalpa/gc";
import { FANOUT, type Galaxy } from "./galaxy.js";
import { galaxyOn } from "./on-catalpa.js";
import { plainGalaxy } from "./plain.js";
import { FramePlot } from "./plot.js";

const MOVED_PER_FRAME = 32_768;
const DRAWN_STARS = 4096;

const find = <E extends Element>(selector: string): E => document.querySelector(selector) as E;
const status = find<HTMLElement>("#status");

/** The form's choice, which the address carries. One that the form does not offer is its first. */
function choiceOf(name: string): string {
  const select = find<HTMLSelectElement>(`[name=${name}]`);
  const wanted = new URLSearchParams(location.search).get(name);
  select.selectedIndex = Math.max(
    0,
    Array.from(select.options).findIndex(({ value }) => value === wanted),
  );
  return select.value;
}

/** Returns a sum of what it drew, which is the same whatever holds the state. */
function draw(galaxy: Galaxy, stars: number): number {
  const sky = find<HTMLCanvasElement>("#sky").getContext("2d") as CanvasRenderingContext2D;
  const half = sky.canvas.width / 2;
  let sum = 0;
  const drawStar = (radius: number, angle: number): void => {
    sky.fillRect(half * (1 + radius * Math.cos(angle)), half * (1 + radius * Math.sin(angle)), 1.5, 1.5);
    sum += angle;
  };
  sky.fillStyle = "#0b1020";
  sky.fillRect(0, 0, 2 * half, 2 * half);
  sky.fillStyle = "#ffe9b8";
  for (let i = 0; i < DRAWN_STARS; i++) galaxy.visit((i * (stars / DRAWN_STARS + 3)) % stars, drawStar);
  return sum;
}

function animate(heap: Heap | undefined, depth: number): void {
  const stars = FANOUT ** depth;
  const galaxy = heap ? galaxyOn(heap, depth) : plainGalaxy(depth);
  const plot = new FramePlot(find("#plot"), heap !== undefined);
  let [frame, pauseMs, worstMs, lastMs] = [0, 0, 0, performance.now()];
  heap?.onPause((event) => (pauseMs = Math.max(pauseMs, event.pauseMs)));

  const step = (): void => {
    const startMs = performance.now();
    pauseMs = 0;
    galaxy.advance((frame++ * MOVED_PER_FRAME) % stars, MOVED_PER_FRAME);
    const sum = draw(galaxy, stars);
    const workMs = performance.now() - startMs;
    plot.add(frame, startMs - lastMs, workMs, pauseMs);
    [lastMs, worstMs] = [startMs, Math.max(worstMs, workMs)];
    const stats = heap?.stats();
    const where = stats
      ? `${heap?.settings.engine} engine, ${stats.collections} collections in ${stats.pauses} pauses, ${Math.round(stats.heapBytes / 2 ** 20)} MiB, worker: ${stats.worker}`
      : "plain objects";
    status.textContent = `Frame ${frame}: ${where}. The most work in a frame took ${worstMs.toFixed(1)} ms.`;
    status.dispatchEvent(new CustomEvent("frame", { detail: { frame, sum } }));
    requestAnimationFrame(step);
  };
  requestAnimationFrame(step);
}

const [state, pacing, engine, depth, release] = ["state", "pacing", "engine", "depth", "release"].map(choiceOf);
// The timeout lets the page show before the stars are made.
setTimeout(() => {
  try {
    const options = { pacing, engine: engine || undefined, rc: release } as HeapOptions;
    animate(state === "catalpa" ? createHeap(options) : undefined, Number(depth));
  } catch (error) {
    status.textContent = String(error);
  }
}, 50);
