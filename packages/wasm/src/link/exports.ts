import { Names } from "../abi.js";
import type { Bytes } from "../binary/bytes.js";
import { type Listing, bodyOf } from "../binary/code.js";
import { type Export, Kind, exportOf } from "../binary/module.js";
import { NOTHING } from "../binary/opcodes.js";
import { wrapExport } from "./boundary.js";
import type { Linking } from "./linking.js";

/** These change nothing on the heap, so a host may call them at any time. */
const QUESTIONS: Readonly<Record<string, string>> = {
  [Names.error]: "causeOfTrap",
  catalpa_unwind: "unwind",
  catalpa_collections: "collections",
  catalpa_pauses: "pauses",
  catalpa_allocated_bytes: "allocatedBytes",
  catalpa_live_bytes: "liveBytes",
  catalpa_live_objects: "liveObjects",
  catalpa_max_live_bytes: "maxLiveBytes",
  catalpa_heap_bytes: "heapBytes",
};

/** These are entered as the guest's own exports are. */
const ACTIONS: Readonly<Record<string, string>> = {
  catalpa_collect: "serveCollect",
  catalpa_compact: "serveCompact",
};

/** Whether the export is only for a host that has the collector. */
function isForCollector({ name }: Export): boolean {
  const own: string[] = [Names.stackPointer, Names.memory, Names.initialize];
  return own.includes(name) || (name.startsWith("catalpa_") && name !== Names.flush);
}

/** @param construct What runs a command's constructors, before any export but `_start`. */
export function exportsOf(linking: Linking, construct: Listing): Bytes[] {
  const { module, core, functions } = linking;
  const exported = (name: string, number: number): Bytes => exportOf(name, Kind.Function, number);
  const own = module.exports
    .filter((one) => !isForCollector(one))
    .map(({ name, kind, index, bytes }) => {
      if (kind !== Kind.Function) return bytes;
      const first = name === Names.start ? [] : construct;
      return exported(name, wrapExport(linking, linking.renumber(index), module.functions[index], first));
    });
  // Entering any export initializes the guest. WASI forbids a command to have this one.
  const initialize = (): number =>
    wrapExport(
      linking,
      functions.add("nothing", NOTHING, () => bodyOf([])),
      NOTHING,
    );
  return [
    exportOf(Names.memory, Kind.Memory, 0),
    ...(linking.isCommand ? [] : [exported(Names.initialize, initialize())]),
    ...own,
    ...Object.entries(QUESTIONS).map(([name, one]) => exported(name, core.numberOf(one))),
    ...Object.entries(ACTIONS).map(([name, one]) => exported(name, wrapExport(linking, core.numberOf(one), NOTHING))),
  ];
}
