// The test files of one worker share its process, and with it the built packages and what V8 has compiled of them.
// Each file still gets its own instance of the sources and the helpers, and leaves no mock behind.

import { afterAll, vi } from "vitest";

vi.resetModules();
afterAll(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});
