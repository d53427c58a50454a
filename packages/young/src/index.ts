export { type MovableRoots, Tracer } from "./tracer.js";
