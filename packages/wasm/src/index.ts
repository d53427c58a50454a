export { GuestError } from "./abi.js";
export { type HostFunction, type InPlace, hostFunction, inPlace } from "./calls.js";
export { type Guest, type GuestOptions, loadGuest } from "./guest.js";
