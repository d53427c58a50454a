// For Catalpa's other packages. It is no API, and may change in any release.

export { toJavaScript } from "./1-read/javascript.js";
