import type { AddressInfo } from "node:net";
import { parseArgs } from "node:util";
import { sampleProducts } from "./catalogue.js";
import { createService } from "./service.js";

const FLUSH_INTERVAL_MS = 1000;

const { file, port, products, on } = parseArgs({
  options: {
    file: { type: "string", default: "catalogue.catalpa" },
    port: { type: "string", default: "8080" },
    products: { type: "string", default: "1000000" },
    on: { type: "string", default: "catalpa" },
  },
}).values;

const { open } = await (on === "map" ? import("./on-map.js") : import("./on-catalpa.js"));
const catalogue = await open(file, sampleProducts(Number(products)));
const timer = setInterval(() => catalogue.flush().catch(console.error), FLUSH_INTERVAL_MS);
const server = createService(catalogue).listen(Number(port), "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    clearInterval(timer);
    server.close(() =>
      catalogue.close().then(() => console.log(`Stopped. Peak RSS: ${process.resourceUsage().maxRSS} KiB`)),
    );
  });
}
