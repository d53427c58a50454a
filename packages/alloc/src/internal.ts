// For Catalpa's other packages. It is no API, and may change in any release.

export { type Kernel, chooseEngine, instantiateKernel, kernelFor } from "./engine.js";
export { showAddress } from "./errors.js";
export { type MemoryImport, memoryImportOf } from "./memory-import.js";
export type { SlotWriter } from "./mutator.js";
export { SLOT_BYTES } from "./size-classes.js";
export { MAX_FIELD_WORDS, MAX_TYPES, checkLayout } from "./type-table.js";
