// Being exported keeps `releasePage` from being inlined, and so leaves it the registers.
export { release, releasePage } from "./release";
