// Changes the payloads of a file and mends its checksums, so that the changes reach the decoder.

import { readFileSync } from "node:fs";
import * as c from "@catalpa/gc";
import { expect, it } from "vitest";
import { everyType, historyTypes } from "../../../../tooling/test/every-type.js";
import { FUZZING } from "../../../../tooling/test/fuzz.js";
import { MiB, expectLive, randomFrom } from "../../../../tooling/test/heaps.js";
import { bytesOf, fileOf, framesOf } from "./helpers.js";

it(
  "a file with any payloads loads as a sound value, or is refused with a FileError",
  { timeout: FUZZING.scale * 120_000 },
  async () => {
    const { samples, Everything, Row, rows } = everyType(c);
    const random = randomFrom(FUZZING.seed);
    const [source, heap] = [c.createHeap(), c.createHeap({ maxHeapBytes: 16 * MiB })];
    const files = [[await bytesOf(source.store(c.string, Row, rows)), c.string, Row]];
    for (const [T, value] of Object.values(samples)) {
      if (T.name !== "custom") files.push([await bytesOf(source.cell(T, value)), T]);
    }
    // The fixtures bring format 1, and checkpoints that name parts of earlier ones.
    const fixture = (name) => readFileSync(`tooling/test/fixtures/${name}.catalpa`);
    for (let copies = 4; copies > 0; copies--) {
      for (const name of ["saved-v1/store", "saved-v1/checkpoints", "saved-v2/checkpoints"])
        files.push([fixture(name), c.string, Row]);
      files.push([fixture("saved-v1/cell"), Everything], [fixture("saved-v2/members"), historyTypes(c)]);
    }
    const outcomes = new Set();
    for (let round = 0; round < 1200 * FUZZING.scale; round++) {
      const [original, ...types] = files[random(files.length)];
      const frames = framesOf(original).map(([tag, payload]) => [tag, [...payload]]);
      for (let edits = 1 + random(3); edits > 0; edits--) {
        const [, payload] = frames[random(8) === 0 ? random(frames.length) : 1 + random(frames.length - 2)];
        const [at, from] = [random(Math.min(payload.length, [30, Infinity][random(2)])), random(payload.length)];
        const inserted = [[random(4)], [random(256)], [], [255, 255, 255, 127], payload.slice(from, from + random(40))];
        payload.splice(at, random(2), ...inserted[random(inserted.length)]);
      }
      const loaded = await c
        .loadFromStream(fileOf(frames, original[8]), heap, ...types, { onTornCheckpoint() {} })
        .catch((error) => error);
      if (loaded instanceof Error) expect(loaded).toBeInstanceOf(c.FileError);
      outcomes.add(loaded.code ?? "loaded");
      // A cell that the file does not have is undefined, and cannot be saved.
      if (!(loaded instanceof Error || loaded.release))
        for (const name in loaded) if (!loaded[name]) Reflect.deleteProperty(loaded, name);
      const results =
        loaded instanceof Error ? [] : [loaded, await c.loadFromStream(await bytesOf(loaded), heap, ...types)];
      for (const result of results)
        for (const owner of result.release ? [result] : Object.values(result)) owner?.release();
      if (round % 100 === 0) expectLive(heap, 0);
    }
    outcomes.delete("other-type");
    expect([...outcomes].sort()).toEqual(["damaged", "invalid-value", "loaded"]);
    expectLive(heap, 0);
  },
);
