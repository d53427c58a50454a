// For Catalpa's other packages. It is no API, and may change in any release.

export {
  GiB,
  KiB,
  MiB,
  checkBytes,
  checkChoice,
  checkInteger,
  checkKnownOptions,
  isIntegerIn,
  show,
  showBytes,
} from "./options.js";
export { LinearMemory } from "./memory.js";
