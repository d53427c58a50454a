// For Catalpa's other packages. It is no API, and may change in any release.

export { GuestHeap } from "./hosting/guest-heap.js";
export { type HeapImage, heapImageFor } from "./hosting/heap-image.js";
