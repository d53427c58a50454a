// The I/O. This file is not compiled. The ledger stays on the library's heap, and only requests and answers are copied.

import { type IncomingMessage, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { type Transfer, emptyLedger, statement, transfer } from "../dist/ledger.mjs";

let ledger = emptyLedger.keep();

async function answer(request: IncomingMessage): Promise<unknown> {
  if (request.method !== "POST") return statement(ledger, decodeURIComponent(request.url?.slice(1) ?? ""));
  const transfers = (await json(request)) as Transfer[];
  const next = transfer.keep(ledger, transfers);
  ledger.release();
  ledger = next;
  return { made: transfers.length };
}

const server = createServer((request, response) => {
  answer(request).then(
    (result) => response.end(JSON.stringify(result)),
    (error: Error) => response.writeHead(400).end(JSON.stringify({ error: error.message })),
  );
});
server.listen(Number(process.argv[2] ?? 8080), "127.0.0.1", () =>
  console.log(`Listening at http://127.0.0.1:${(server.address() as AddressInfo).port}`),
);
