// For Catalpa's other packages. It is no API, and may change in any release.

export { withConstructors } from "./binary/constructors.js";
export { prepare } from "./prepare/module.js";
