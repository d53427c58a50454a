import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";

it("makes all the transfers of a request, or none", async () => {
  const server = spawn(process.execPath, [
    "--import",
    "tsx",
    fileURLToPath(new URL("../src/server.ts", import.meta.url)),
    "0",
  ]);
  onTestFinished(() => void server.kill());
  const [url] = /http\S+/.exec(String(await once(server.stdout, "data")));
  const post = async (...transfers) => (await fetch(url, { method: "POST", body: JSON.stringify(transfers) })).json();
  const first = { from: "bank", to: "ada", amount: 5 };

  expect(await post(first)).toEqual({ made: 1 });
  expect(await post({ from: "ada", to: "bo", amount: 3 }, { from: "ada", to: "cy", amount: 3 })).toEqual({
    error: "ada has only 2.",
  });
  expect(await post({ from: "ada" })).toEqual({ error: "A transfer needs two names and a whole amount above 0." });
  expect(await (await fetch(`${url}/ada`)).json()).toEqual({ balance: 5, latest: [first] });
  expect(await (await fetch(`${url}/bo`)).json()).toEqual({ balance: 0, latest: [] });
});
