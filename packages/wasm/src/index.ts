export { GuestError } from "./abi.js";
export { type HostFunction, type InPlace, hostFunction, inPlace } from "./calls.js";
export type { Guest } from "./guest.js";
export { type GuestOptions, loadGuest } from "./load.js";
