// For Catalpa's other packages. It is no API, and may change in any release.

export {
  GiB,
  KiB,
  MiB,
  checkBytes,
  checkChoice,
  checkInteger,
  isDeferred,
  isIntegerIn,
  kindOf,
  readOptions,
  show,
  showBytes,
} from "./options.js";
export { type Finalizers, createFinalizers } from "./finalizers.js";
export { LinearMemory } from "./memory.js";
export { reserve } from "./reserve.js";
export { keepFromProxies, markOriginal, unwrap } from "./proxies.js";
