import { randomUUID } from "node:crypto";
import { type IncomingMessage, type Server, createServer } from "node:http";
import type { Catalogue, Product, Version } from "./catalogue.js";

const PAGE_SIZE = 50;
const KEPT_VERSIONS = 32;
const MAX_BODY_BYTES = 64 * 1024;

type Answer = [status: number, body: unknown];

const GONE: Answer = [410, { error: "That version is no longer kept. Start again from the first page." }];
const NOT_FOUND: Answer = [404, { error: "There is no such thing." }];

function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new TypeError("An id, a price limit or an offset is a whole number of up to nine digits.");
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  let text = "";
  for await (const chunk of request.setEncoding("utf8")) {
    if ((text += chunk).length > MAX_BODY_BYTES) throw new TypeError("The body is too large.");
  }
  return JSON.parse(text);
}

export function createService(catalogue: Catalogue): Server {
  const versions = new Map<string, Version>();
  /** The newest version's name, until the next write. */
  let present: string | undefined;

  function presentVersion(): string {
    if (present === undefined) versions.set((present = randomUUID()), catalogue.version());
    for (const [name, version] of versions) {
      if (versions.size <= KEPT_VERSIONS) break;
      version.release();
      versions.delete(name);
    }
    return present;
  }

  function page(query: URLSearchParams): Answer {
    const version = query.get("version") ?? presentVersion();
    const entries = versions.get(version)?.page(wholeNumber(query.get("from") ?? "0"), PAGE_SIZE + 1);
    return entries ? [200, { version, products: entries.slice(0, PAGE_SIZE), next: entries[PAGE_SIZE]?.[0] }] : GONE;
  }

  function changes(query: URLSearchParams): Answer {
    const since = versions.get(query.get("since") ?? "");
    return since ? [200, { changes: [...since.changesSince()], version: presentVersion() }] : GONE;
  }

  function search(query: URLSearchParams): Answer {
    const [price, offset] = [query.get("upTo") ?? "", query.get("offset") ?? "0"].map(wholeNumber);
    return [200, catalogue.upTo(price, offset, PAGE_SIZE)];
  }

  async function answer(request: IncomingMessage): Promise<Answer> {
    const { method, url = "" } = request;
    const [path, query] = url.split("?");
    if (method === "GET" && path === "/products") return page(new URLSearchParams(query));
    if (method === "GET" && path === "/changes") return changes(new URLSearchParams(query));
    if (method === "GET" && path === "/search") return search(new URLSearchParams(query));
    if (!path.startsWith("/products/")) return NOT_FOUND;
    const id = wholeNumber(path.slice("/products/".length));
    if (method === "GET") {
      const product = catalogue.get(id);
      return product ? [200, product] : NOT_FOUND;
    }
    if (method === "PUT") catalogue.set(id, (await bodyOf(request)) as Product);
    else if (method !== "DELETE" || !catalogue.delete(id)) return NOT_FOUND;
    present = undefined;
    return [200, {}];
  }

  return createServer(async (request, response) => {
    const [status, body] = await answer(request).catch((error: Error): Answer => [
      error instanceof TypeError || error instanceof SyntaxError ? 400 : 500,
      { error: error.message },
    ]);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
}
