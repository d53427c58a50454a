import type { Observer, Pause, Task } from "@catalpa/bench";

/** Beyond this many pauses, neighbours are merged into the longer of the two. */
const MAX_POINTS = 1024;
const BUCKETS_PER_DOUBLING = 8;
const MAX_MAPPED_PAGES = 4096;
const MAX_TASK_NAMES = 100;
const MAX_LISTED_TASKS = 1000;
/** Mapping the pages takes time, so it is done again only when the live data has grown by this factor. */
const REMAP_GROWTH = 1.1;

/** What a log reads of a heap, after a pause. */
export interface Observable {
  stats(): { readonly peakHeapBytes: number; readonly liveBytes?: number; readonly heapBytes?: number };
  pageMap?(): { readonly slotBytes: ArrayLike<number>; readonly utilization: ArrayLike<number> };
}

interface Point {
  readonly atMs: number;
  readonly pauseUs: number;
  readonly liveBytes: number;
  readonly heapBytes: number;
}

interface TaskKind {
  readonly name: string;
  count: number;
  totalMs: number;
  maxMs: number;
  /** The first thousand. */
  readonly timesMs: number[];
}

/** What a run did over time, in bounded space. It is plain JSON. */
export interface RunDetail {
  readonly points: readonly Point[];
  /** How many pauses took from `fromUs` up to the next bucket, in order. */
  readonly buckets: readonly { readonly fromUs: number; readonly count: number }[];
  /** By name, for the first hundred names. */
  readonly tasks: readonly Readonly<TaskKind>[];
  /** Every `stride`th page, at about the peak of the live data. */
  readonly pages?: {
    readonly stride: number;
    readonly slotBytes: readonly number[];
    readonly percents: readonly number[];
  };
}

/** Observes a run for its report. Without a heap it logs pauses and tasks alone. */
export class RunLog implements Observer {
  readonly #heap: Observable | undefined;
  readonly #originMs: number = performance.now();
  readonly #buckets: Map<number, number> = new Map();
  readonly #tasks: Map<string, TaskKind> = new Map();
  #points: Point[] = [];
  #pausesPerPoint: number = 1;
  #pauses: number = 0;
  #pages: RunDetail["pages"];
  #mappedLiveBytes: number = 0;

  constructor(heap?: Observable) {
    this.#heap = heap;
  }

  onPause({ startMs, pauseMs }: Pick<Pause, "startMs" | "pauseMs">): void {
    const pauseUs = pauseMs * 1000;
    const bucket = Math.floor(Math.log2(Math.max(1, pauseUs)) * BUCKETS_PER_DOUBLING);
    this.#buckets.set(bucket, (this.#buckets.get(bucket) ?? 0) + 1);
    const { liveBytes = 0, heapBytes = 0 } = this.#heap?.stats() ?? {};
    this.#addPoint({ atMs: startMs - this.#originMs, pauseUs, liveBytes, heapBytes });
    // A steady program is mapped again now and then, so that the map shows what time has done to its pages.
    const isDue = (this.#pauses & (this.#pauses - 1)) === 0 && liveBytes * REMAP_GROWTH >= this.#mappedLiveBytes;
    if (isDue || liveBytes > this.#mappedLiveBytes * REMAP_GROWTH) this.#mapPages(liveBytes);
  }

  onTask({ name, taskMs }: Task): void {
    if (!this.#tasks.has(name) && this.#tasks.size < MAX_TASK_NAMES) {
      this.#tasks.set(name, { name, count: 0, totalMs: 0, maxMs: 0, timesMs: [] });
    }
    const kind = this.#tasks.get(name);
    if (!kind) return;
    kind.totalMs += taskMs;
    kind.maxMs = Math.max(kind.maxMs, taskMs);
    if (kind.count++ < MAX_LISTED_TASKS) kind.timesMs.push(taskMs);
  }

  detail(): RunDetail {
    const buckets = [...this.#buckets]
      .sort(([a], [b]) => a - b)
      .map(([bucket, count]) => ({ fromUs: 2 ** (bucket / BUCKETS_PER_DOUBLING), count }));
    return { points: this.#points, buckets, tasks: [...this.#tasks.values()], pages: this.#pages };
  }

  #addPoint(point: Point): void {
    const longer = (a: Point, b: Point): Point => (b.pauseUs > a.pauseUs ? b : a);
    if (this.#pauses === MAX_POINTS * this.#pausesPerPoint) {
      this.#points = this.#points.flatMap((one, i, all) => (i % 2 === 0 ? [longer(one, all[i + 1])] : []));
      this.#pausesPerPoint *= 2;
    }
    const index = Math.floor(this.#pauses++ / this.#pausesPerPoint);
    this.#points[index] = longer(this.#points[index] ?? point, point);
  }

  #mapPages(liveBytes: number): void {
    const map = this.#heap?.pageMap?.();
    if (!map) return;
    const stride = Math.max(1, Math.ceil(map.slotBytes.length / MAX_MAPPED_PAGES));
    const pages = Array.from({ length: Math.ceil(map.slotBytes.length / stride) }, (_, i) => i * stride);
    const percents = pages.map((page) => Math.ceil(map.utilization[page] * 100));
    this.#pages = { stride, slotBytes: pages.map((page) => map.slotBytes[page]), percents };
    this.#mappedLiveBytes = Math.max(this.#mappedLiveBytes, liveBytes);
  }
}
