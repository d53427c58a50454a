import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));

it.each(["catalpa", "map"])(
  "on %s it pages through one version, tells what has changed, searches, and restarts",
  async (on) => {
    const folder = mkdtempSync(join(tmpdir(), "catalogue-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    async function start() {
      const service = spawn(process.execPath, [MAIN, "--on", on, "--products", "60", "--port", "0"], { cwd: folder });
      const origin = String(await once(service.stdout, "data"))
        .trim()
        .split(" ")
        .pop();
      const send = async (path, method = "GET", body = undefined) =>
        (await fetch(origin + path, { method, body: JSON.stringify(body) })).json();
      return { send, stop: () => (service.kill(), once(service, "close")) };
    }
    const { send, stop } = await start();
    const { version, products, next } = await send("/products");
    const changed = { ...(await send("/products/55")), stock: 0 };
    await send("/products/55", "PUT", changed);
    await send("/products/56", "DELETE");
    const rest = await send(`/products?version=${version}&from=${next}`);
    expect([...products, ...rest.products].map(([, { stock }]) => stock)).toEqual([...Array(60).keys()]);
    expect((await send(`/changes?since=${version}`)).changes.map(({ key, after }) => [key, after])).toEqual([
      [55, changed],
      [56, undefined],
    ]);
    const found = await send("/search?upTo=14&offset=1");
    expect([found.total, found.products.length, found.products[0][0]]).toEqual([56, 50, 54]);
    if (on === "catalpa")
      expect((await send("/products/1", "PUT", { ...changed, stock: -1 })).error).toMatch("value.stock");
    await stop();

    const again = await start();
    expect([await again.send("/products/55"), await again.send(`/changes?since=${version}`)]).toEqual([
      changed,
      { error: expect.any(String) },
    ]);
    await again.stop();
  },
);
