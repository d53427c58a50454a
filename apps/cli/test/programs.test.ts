import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createEpsilonHeap } from "@catalpa/epsilon";
import { createHeap } from "@catalpa/gc";
import { compiler, db, nbody, raytracer, server } from "@catalpa/workloads";
import { expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { catalpa, expectRefusal, folder, resultOf } from "./helpers.js";

it.each([
  [nbody, 30],
  [raytracer, 12],
  [db, sized(600, 2500)],
  [compiler, sized(10, 20)],
])(
  "program %# keeps its roots: it gives one answer under stress, on epsilon and on its twin",
  (workload: any, size) => {
    const answer = workload.run(createEpsilonHeap(), { size });
    expect((workload.runPlain ?? (() => answer))({ size })).toBe(answer);
    for (const options of [
      { stress: 1, roots: "precise" },
      { stress: 211, verify: true, engine: "ts" },
    ] as any) {
      using heap = createHeap({ ...options, maxHeapBytes: 2 ** 23 });
      expect(workload.run(heap, { size })).toBe(answer);
      heap.collectAll();
      expect([heap.stack.depth, heap.stats().liveObjects]).toEqual([0, 0]);
    }
  },
);

it("nbody gives the Benchmarks Game's energies", () => {
  expect(catalpa("run nbody --size 1000 --nursery 64k").stdout).toMatch(
    /^-0.169075164\n-0.169087605\n[^]*checksum +-0.169087605/,
  );
});

it("db agrees with its model over a long run", () => {
  const size = sized(10_000, 40_000);
  expect(db.run(createHeap({ nurseryBytes: 2 ** 16 }), { size })).toBe(db.runPlain({ size }));
});

it("compiler keeps the meaning of a large program, and leaves less of it", () => {
  const lines = [];
  compiler.run(createHeap({ nurseryBytes: 2 ** 18 }), { size: 1001, print: (line) => lines.push(line) });
  const [before, after] = lines.map((line) => line.match(/\d+/g).map(Number));
  expect([before[0], after[0] < 600, after[1] < before[1] * 0.9, after[2]]).toEqual([1001, true, true, 251]);
});

it("raytracer draws sky, squares and each sphere where they stand, and saves a PNG", () => {
  let picture;
  const checksum = raytracer.runPlain({ size: 100, show: (drawn) => (picture = drawn) });
  const strongest = (x, y) => {
    const rgb = [...picture.rgb.subarray((y * 100 + x) * 3).subarray(0, 3)];
    return "rgb"[rgb.indexOf(Math.max(...rgb))];
  };
  expect([strongest(50, 2), strongest(16, 44), strongest(82, 42)]).toEqual(["b", "r", "g"]);
  expect(resultOf("run raytracer --size 100 --output picture.png").checksum).toBe(checksum);
  const png = readFileSync(join(folder, "picture.png"));
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual(["PNG", 100, 75]);
});

it("server runs the same tasks in either order", () => {
  const each = sized(1, 2);
  const play = (order, run) => {
    const names = [];
    return { checksum: run({ size: 3 * each, order, tasks: { start: (name) => names.push(name), stop() {} } }), names };
  };
  const isolated = play("isolated", server.runPlain);
  const shuffled = play("shuffled", (context) => server.run(createHeap(), context));
  expect(isolated.names).toEqual(["nbody", "raytracer", "db"].flatMap((name) => Array(each).fill(name)));
  expect(shuffled.names).not.toEqual(isolated.names);
  expect([shuffled.names.toSorted(), shuffled.checksum]).toEqual([isolated.names.toSorted(), isolated.checksum]);
});

it("refuses a flag that the workload has no use for", () => {
  expectRefusal(catalpa("run db --output a.png"), 2, /--output is not for db/);
  expectRefusal(catalpa("run db --order isolated"), 2, /--order is not for db/);
});
