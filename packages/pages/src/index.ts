export { UtilizationBins } from "./bins.js";
export { PageState } from "./layout.js";
export type { Backing } from "./memory.js";
export { OptionError } from "./options.js";
export type { Page, PageTable } from "./page-table.js";
export { Pages, type PagesOptions } from "./pages.js";
export type { PagePool } from "./pool.js";
