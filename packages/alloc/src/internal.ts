// For Catalpa's other packages. It is no API, and may change in any release.

export { Block } from "./block.js";
export { type Kernel, instantiateKernel, kernelFor } from "./engine.js";
export { showAddress } from "./errors.js";
export { type MemoryImport, memoryImportOf } from "./memory-import.js";
export { Placeholder } from "./placeholders.js";
export type { SpacePlacement } from "./space.js";
