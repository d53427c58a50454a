export { UtilizationBins } from "./bins.js";
export { type Backing, LinearMemory } from "./memory.js";
export {
  GiB,
  KiB,
  MiB,
  OptionError,
  checkBytes,
  checkChoice,
  checkInteger,
  checkKnownOptions,
  isIntegerIn,
  show,
  showBytes,
} from "./options.js";
export type { Page, PageTable } from "./page-table.js";
export { Pages, type PagesOptions } from "./pages.js";
export type { PagePool } from "./pool.js";
export type { TableArea } from "./tables.js";
