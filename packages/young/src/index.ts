export { type MovableRoots, type PinnedRoots, Tracer } from "./tracer.js";
