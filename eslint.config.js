import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

const BELOW_GC = ["pages", "alloc", "roots", "rc", "young", "bench", "values"];

/** What each package may import, in its source and its tests. Imports only go down this table. */
const MAY_IMPORT = {
  "apps/epsilon": ["commands", "workloads", "values", "bench", "roots", "alloc", "pages"],
  commands: ["report", "workloads", "bench", "roots", "pages"],
  report: ["bench"],
  workloads: ["values", "bench", "roots", "alloc", "pages"],
  // It is tested on a collected heap, and does not depend on `gc`.
  json: ["gc", "values", "pages"],
  compiler: ["wasm", "pages"],
  wasm: ["gc", ...BELOW_GC],
  gc: BELOW_GC,
  values: ["roots", "alloc", "pages"],
  bench: ["roots", "alloc", "pages"],
  young: ["alloc", "pages"],
  rc: ["alloc", "pages"],
  roots: ["alloc", "pages"],
  alloc: ["pages"],
  pages: [],
};

/** The folders of `values`, from the bottom. */
const VALUES_FLOORS = ["memory", "trees", "contract", "walks", "kinds", "owners", "sharing", "files", "raw"];

/** These may import Node's modules anywhere. */
const NODE_ONLY = ["commands", "compiler"];

/** The compiler's test programs are there for the odd things that they do. */
const ODDITIES = [
  "no-sparse-arrays",
  "@typescript-eslint/no-array-constructor",
  "@typescript-eslint/no-unused-vars",
  "no-useless-assignment",
  "no-prototype-builtins",
  "no-var",
  "no-unsafe-finally",
  "no-case-declarations",
  "prefer-const",
  "no-fallthrough",
  "@typescript-eslint/no-non-null-assertion",
  "no-constant-binary-expression",
  "eqeqeq",
];

function importRules([key, allowed]) {
  const folder = key.includes("/") ? key : `packages/${key}`;
  const name = folder.split("/")[1];
  const onlyDownTo = (packages) => ({
    regex: `^@catalpa/(?!(${[name, ...packages].join("|")})(/|$))`,
    message: `Imports only go down: ${name} may import ${packages.join(", ") || "no other package"}.`,
  });
  const direction = onlyDownTo(allowed);
  const byName = { regex: "^(\\.\\./){2,}[^/]+/.*\\b(src|dist)/", message: "Import another package by its name." };
  const portable = { regex: "^node:", message: "Libraries run in browsers. Node's modules belong under src/node/." };
  const core = {
    regex: "^@catalpa/\\w+/(core|primitives)$|/core/",
    message: "A core is built, and only another core imports it.",
  };
  const beyondCore = {
    regex: "^(?!\\./|\\.\\./src/layout\\.js$|@catalpa/\\w+/(core|layout|primitives)$)",
    message: "A core imports only cores, layouts and the primitives.",
  };
  const restrict = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });
  return [
    { files: [`${folder}/{src,test}/**`], rules: restrict(direction, byName) },
    // Values are tested on a heap where they move. Vitest has an alias for it, since `gc` depends on `values`.
    ...(name === "values" ? [{ files: [`${folder}/test/**`], rules: restrict(onlyDownTo([...allowed, "gc"])) }] : []),
    {
      files: [`${folder}/src/**`],
      ignores: [NODE_ONLY.includes(name) ? "**" : `${folder}/src/node/**`],
      rules: restrict(direction, byName, portable, core),
    },
    { files: [`${folder}/core/**`], rules: restrict(direction, beyondCore) },
    ...(name === "values" ? VALUES_FLOORS : []).map((floor, i) => {
      const above = {
        regex: `^(\\.\\./)+(${[...VALUES_FLOORS.slice(i + 1), "index\\.js"].join("|")})(/|$)`,
        message: `The floors of values only look down: ${VALUES_FLOORS.join(", ")}, from the bottom.`,
      };
      return { files: [`${folder}/src/${floor}/**`], rules: restrict(direction, byName, portable, above) };
    }),
  ];
}

export default defineConfig(
  globalIgnores(["**/dist/", "**/.turbo/", "**/.examples/", "**/*.generated.ts", "**/tsup.config.bundled_*"]),
  js.configs.recommended,
  tseslint.configs.strict,
  {
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/consistent-type-imports": ["error", { fixStyle: "inline-type-imports" }],
      // The layouts are enums whose members are derived from each other, and may well be equal.
      "@typescript-eslint/prefer-literal-enum-member": "off",
      "@typescript-eslint/no-duplicate-enum-values": "off",
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["**/test/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  { files: ["**/test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  // A namespace such as `Math` is a class there.
  { files: ["packages/compiler/library/**"], rules: { "@typescript-eslint/no-extraneous-class": "off" } },
  { files: ["packages/compiler/test/programs/**"], rules: Object.fromEntries(ODDITIES.map((name) => [name, "off"])) },
  Object.entries(MAY_IMPORT).flatMap(importRules),
);
