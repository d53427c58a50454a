// For Catalpa's other packages. It is no API, and may change in any release.

export { countOf } from "./count-of.js";
export { isDeferred, kindOf, refuseDeferred } from "./kinds.js";
export { type Finalizers, createFinalizers } from "./finalizers.js";
export { obtainMemory } from "./address-space.js";
export { keepFromProxies, markOriginal, unwrap } from "./proxies.js";
export type { Placement } from "./pages.js";
export { nextTurn } from "./turns.js";
export { checkArgument } from "./arguments.js";
