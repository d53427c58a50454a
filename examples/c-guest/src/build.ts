import { mkdirSync, writeFileSync } from "node:fs";
import { prepareGuest } from "@catalpa/wasm/prepare";
import { compile } from "./compile.js";

mkdirSync("dist", { recursive: true });
for (const name of ["binary-trees", "algebra", "rbtree", "deriv", "nqueens", "cfold"]) {
  writeFileSync(`dist/${name}.wasm`, prepareGuest(await compile(`src/${name}.c`, ["-O2"])));
}
writeFileSync("dist/rbtree-ck.wasm", prepareGuest(await compile("src/rbtree.c", ["-O2", "-DKEEPS_VERSIONS"])));
const byHand = ["-O2", "-DCATALPA_ROOTS_BY_HAND", "-mmutable-globals", "-Wl,--export=__stack_pointer"];
writeFileSync("dist/binary-trees-by-hand.wasm", await compile("src/binary-trees.c", byHand));
