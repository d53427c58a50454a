import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, it } from "vitest";
import { colouredPixels, describeInBrowser } from "../../../tooling/test/browser.js";

const TYPES = { html: "text/html", js: "text/javascript", css: "text/css", svg: "image/svg+xml" };
const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  const file = new URL(`../dist${pathname}`, import.meta.url);
  if (!existsSync(file)) return response.writeHead(404).end();
  if (searchParams.has("strict")) response.setHeader("Content-Security-Policy", "default-src 'self'");
  if (searchParams.has("isolated")) {
    response
      .setHeader("Cross-Origin-Opener-Policy", "same-origin")
      .setHeader("Cross-Origin-Embedder-Policy", "require-corp");
  }
  return response.writeHead(200, { "Content-Type": TYPES[pathname.split(".").at(-1)] }).end(readFileSync(file));
});
beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => void server.close());

describeInBrowser("the browser example", (open) => {
  /** Runs the page to its 20th frame. */
  async function play(query) {
    const { page, errors } = await open("about:blank");
    await page.addInitScript(
      `addEventListener("frame", ({ detail }) => detail.frame === 20 && (window.sum = detail.sum), true)`,
    );
    await page.goto(`http://127.0.0.1:${(server.address() as any).port}/index.html?depth=5&${query}`);
    await page.getByText(/Frame (2[1-9]|[3-9]\d|\d{3,}):/).waitFor({ timeout: 100_000 });
    const [sum, isIsolated] = await page.evaluate("[window.sum, crossOriginIsolated]");
    const seen = {
      sum,
      isIsolated,
      errors,
      status: await page.textContent("#status"),
      pixels: await colouredPixels(page),
    };
    await page.close();
    return seen;
  }

  let played;
  const playPlain = () => (played ??= play("state=plain"));

  it("animates the same galaxy on Catalpa as on plain objects, without isolation", async () => {
    const [plain, ours] = [await playPlain(), await play("state=catalpa")];
    expect(ours).toMatchObject({
      sum: plain.sum,
      isIsolated: false,
      errors: [],
      status: expect.stringMatching(/wasm engine, \d+ collections in \d{2,} pauses/),
    });
    expect([typeof plain.sum, ours.pixels.map((count) => count > 100)]).toEqual(["number", [true, true]]);
  });

  it("releases on a worker where the page is isolated, and else says why not", async () => {
    const [plain, ours] = [await playPlain(), await play("isolated&release=background")];
    expect(ours).toMatchObject({ sum: plain.sum, errors: [], status: expect.stringMatching(/worker: running/) });
    const { page } = await open(`http://127.0.0.1:${(server.address() as any).port}/index.html?release=background`);
    await expect.poll(() => page.textContent("#status"), { timeout: 60_000 }).toMatch(/must be cross-origin isolated/);
  });

  it.each(["engine=ts", ""])("runs on the TypeScript engine under a policy that forbids eval (%j)", async (query) => {
    const [plain, ours] = [await playPlain(), await play(`strict&${query}`)];
    // The browser logs the one attempt to compile, by which the library learns of the policy.
    ours.errors = ours.errors.filter((error) => !error.includes("script-src"));
    expect(ours).toMatchObject({
      sum: plain.sum,
      errors: [],
      status: expect.stringMatching(/ts engine, \d+ collections in \d{2,} pauses/),
    });
  });
});
