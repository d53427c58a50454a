import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.CHROMIUM || onPath.find(existsSync);

/** Tests in real Chromium. `open` gives a page, with what it has logged as an error and the addresses it has asked for. */
export function describeInBrowser(title, tests) {
  if (!executablePath) process.stderr.write(`Skipping "${title}": there is no Chromium on the PATH or in CHROMIUM.\n`);
  describe.skipIf(!executablePath)(title, () => {
    let browser;
    beforeAll(async () => void (browser = await chromium.launch({ executablePath })), 120_000);
    afterAll(() => browser?.close(), 120_000);
    tests(async (url) => {
      const page = await browser.newPage();
      const [errors, requests] = [[], []];
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      page.on("request", (request) => requests.push(request.url()));
      await page.goto(url);
      return { page, errors, requests };
    });
  });
}

/** For each canvas, how many of its pixels have a colour. Axes and labels are grey. */
export function colouredPixels(page) {
  return page.$$eval("canvas", (canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((_, i) => i % 4 === 0 && data[i + 3] > 0 && Math.abs(data[i] - data[i + 2]) > 40).length;
    }),
  );
}
