// For Catalpa's other packages. It is no API, and may change in any release.

export type { Hosting } from "./hosting.js";
export { RefList } from "./ref-list.js";
export type { RootChanges, RootSource } from "./root-set.js";
