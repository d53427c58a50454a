// The ways in which a module is compiled or linked wrongly, each with its remedy.

import { show } from "@catalpa/pages/checks";
import { Names, refuse } from "../abi.js";
import { Reader } from "../binary/bytes.js";
import { type Import, Kind, Module, NamesOf, Section, checkValid } from "../binary/module.js";
import { Op, Type } from "../binary/opcodes.js";
import { withRootedPayloads } from "./exceptions.js";

function checkMemory(module: Module): Import {
  const stray = module.imports.find(({ kind }) => kind !== Kind.Function && kind !== Kind.Memory);
  if (stray)
    refuse(
      `The module imports ${show(`${stray.module}.${stray.name}`)}, which is no function. Link it statically, without -fPIC or --import-table.`,
    );
  const memories = module.imports.filter(({ kind }) => kind === Kind.Memory);
  const [memory] = memories;
  if (memory?.module !== Names.memoryModule || memory.name !== Names.memory)
    refuse("The module must import its memory as env.memory. Link it with --import-memory.");
  if (memories.length > 1 || module.has(Section.Memory))
    refuse("The module has several memories, and a guest has one.");
  if (memory.limits[0] > 1) refuse("The module's memory is shared or 64-bit. Compile it for wasm32, without threads.");
  return memory;
}

/** Without names, it is the first global, where the linker puts it. */
function findStackPointer(module: Module): number {
  const named = [...module.names(NamesOf.Globals)].find(([, name]) => name === Names.stackPointer)?.[0];
  const index = module.exportedGlobal(Names.stackPointer) ?? named ?? 0;
  const { type, isMutable, bytes } = module.globals[index] ?? {};
  if (type !== Type.I32 || !isMutable || bytes[2] !== Op.I32Const)
    refuse(
      `The module has no ${Names.stackPointer}. Give Clang --no-wasm-opt: it runs any wasm-opt on the PATH, which may remove it.`,
    );
  const top = new Reader(bytes.subarray(3)).number();
  if (module.segments.some(({ address = Infinity, contents }) => address < top && contents.length > 0))
    refuse("The guest's stack must lie below its data. Link it with --stack-first.");
  return index;
}

export function readUnprepared(bytes: Uint8Array): { module: Module; memory: Import; stackPointer: number } {
  checkValid(bytes, "It is no WebAssembly module that can run here");
  const module = new Module(bytes);
  const exports = (wanted: string): boolean => module.exports.some(({ name }) => name === wanted);
  if (
    module.has("linking") &&
    !exports(Names.stackPointer) &&
    module.imports.some(({ name }) => name === "__linear_memory")
  )
    refuse("It is an object file. Link it first.");
  if (exports(Names.error)) refuse("The module has been prepared and linked with the collector already.");
  if (!exports(Names.describe) && !exports(Names.unprepared))
    refuse(`The module exports no ${Names.describe}. One of its files must have CATALPA_DEFINE_GUEST.`);
  if (!exports(Names.unprepared))
    refuse(
      `The module needs no preparing, or has had it: it does not export ${Names.unprepared}, as catalpa.h makes it do.`,
    );
  checkMemory(module);
  const stackPointer = findStackPointer(module);
  const rooted = module.tags.length > 0 ? new Module(withRootedPayloads(module)) : module;
  return { module: rooted, memory: checkMemory(rooted), stackPointer };
}
