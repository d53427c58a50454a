// The figures of Arnold and Marron, "Catalpa: GC for a Low-Variance Software Stack", in the units that they give.

export const PAPER_NOTE: string =
  "Rows and lines marked “paper” are from other hardware: Arnold and Marron's C++ collector, with Bosque programs, on an AMD Ryzen 9 9950X.";

interface PaperProgram {
  readonly types: string;
  readonly objects: string;
  readonly allocated: string;
  readonly live: string;
  readonly seconds: number;
  readonly epsilonSeconds: number;
  /** p50, p95 and p99. */
  readonly pausesUs: readonly number[];
  readonly collections: string;
  readonly survival: string;
  readonly collecting: string;
  readonly heap: string;
}

// prettier-ignore
export const PAPER_PROGRAMS: Readonly<Record<string, PaperProgram>> = {
  nbody: {
    types: "68", objects: "1,248,474,177", allocated: "69.5 GB", live: "5.1 KB", seconds: 1.14, epsilonSeconds: 1.72,
    pausesUs: [137, 172, 186], collections: "758", survival: "0.03%", collecting: "10.5%", heap: "8.6 MB",
  },
  raytracer: {
    types: "34", objects: "822,135,153", allocated: "34.4 GB", live: "2.8 KB", seconds: 1.03, epsilonSeconds: 1.18,
    pausesUs: [151, 198, 214], collections: "245", survival: "0.007%", collecting: "3.7%", heap: "8.6 MB",
  },
  db: {
    types: "71", objects: "1,970,703,992", allocated: "92.3 GB", live: "46.9 KB", seconds: 1.16, epsilonSeconds: 1.66,
    pausesUs: [170, 216, 231], collections: "553", survival: "0.31%", collecting: "12.4%", heap: "8.7 MB",
  },
  compiler: {
    types: "684", objects: "1,538,395,937", allocated: "140.9 GB", live: "8,519 KB", seconds: 1.13, epsilonSeconds: 1.64,
    pausesUs: [166, 213, 258], collections: "615", survival: "0.36%", collecting: "9.5%", heap: "16.1 MB",
  },
};

/** The percentage of time collecting, and the pauses' p50, p95 and p99 in µs. */
export type SweepFigures = readonly [collecting: number, p50: number, p95: number, p99: number];

// prettier-ignore
export const PAPER_NURSERY_MIB: ReadonlyMap<number, SweepFigures> = new Map([
  [1, [21.3, 77, 97, 107]], [2, [16.1, 90, 115, 125]], [4, [11.8, 116, 146, 164]], [8, [9.5, 169, 214, 239]],
  [16, [10.2, 330, 705, 1045]],
]);

// prettier-ignore
export const PAPER_PAGE_KIB: ReadonlyMap<number, SweepFigures> = new Map([
  [2, [11.9, 209, 347, 466]], [4, [9.9, 171, 211, 247]], [8, [9.5, 169, 214, 239]], [16, [9.8, 186, 308, 435]],
]);

/** In ms: p50, p95 and p99; and the mean and one deviation, isolated and shuffled. */
export const PAPER_TASKS: Readonly<
  Record<string, Readonly<Record<"percentiles" | "isolated" | "shuffled", readonly number[]>>>
> = {
  nbody: { percentiles: [49.2, 50.0, 50.4], isolated: [50.4, 0.5], shuffled: [51.1, 0.6] },
  raytracer: { percentiles: [53.4, 54, 54.2], isolated: [53.1, 0.2], shuffled: [53.4, 0.8] },
  db: { percentiles: [60.8, 61.3, 61.6], isolated: [52.0, 0.4], shuffled: [52.3, 0.5] },
};

/** The overhead, the wall time and the CPU time in seconds: unlimited, and then capped. */
// prettier-ignore
export const PAPER_PEERS: Readonly<Record<string, readonly (readonly [number, number, number])[]>> = {
  "Catalpa, whole": [[1.3, 5.7, 5.3], [1.3, 5.6, 5.5]],
  ZGC: [[8.1, 3.6, 4.7], [3.1, 7.0, 17.3]],
  Shenandoah: [[12.3, 2.0, 2.9], [1.5, 3.4, 10.6]],
};
