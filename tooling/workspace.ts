import { readFileSync, readdirSync } from "node:fs";

export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly private?: boolean;
  readonly files: readonly string[];
  readonly exports: Readonly<Record<string, string | { readonly types: string; readonly default: string }>>;
  readonly dependencies?: Readonly<Record<string, string>>;
}

/** The packages that are published, with their folders from the repository's top, which must be the current folder. */
export function publishedPackages(): (Manifest & { readonly folder: string })[] {
  return ["packages", "apps"]
    .flatMap((parent) => readdirSync(parent).map((name) => `${parent}/${name}`))
    .map((folder) => ({ ...(JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as Manifest), folder }))
    .filter((manifest) => !manifest.private);
}

/** The modules that a program may import, each with the path of its declarations. */
export function publicEntries(): { readonly specifier: string; readonly types: string }[] {
  return publishedPackages().flatMap(({ name, folder, exports }) =>
    Object.entries(exports).flatMap(([path, target]) =>
      typeof target === "string" || path.startsWith("./internal")
        ? []
        : [{ specifier: name + path.slice(1), types: `${folder}/${target.types}` }],
    ),
  );
}
