export { compactWhole, pinPageOf } from "./compaction.js";
export { collect, collectAll, compact, flipPause, handlesAreDue, refill, refillSlowly, slicePause } from "./entries.js";
export { guestRefill, guestWeakGet, guestWeakNew, guestWeakRelease } from "./guest.js";
export { collectSome, isWaiting, releaseSome } from "./idle.js";
export { abandonPause, start } from "./pause.js";
export { hasGarbage, oweRelease, recallWorker, releaseNow, resumeWorker } from "./release.js";
export { makeRoom, tidy } from "./room.js";
export { isCounting, totalAllocatedBytes } from "./state.js";
export { mendAfterTrap } from "./unfinished.js";
export { countInPlace } from "@catalpa/young/core";

// Being exported keeps these loops from being inlined, and so leaves them the registers.
export { releaseOnPage } from "@catalpa/rc/core";
export { nextChangedWord } from "@catalpa/roots/core";
export { evacuateFields, promoteFields } from "@catalpa/young/core";
