// The peer's process: runs a workload's plain twin on V8's own heap and prints its timing as JSON.

import { measureV8 } from "@catalpa/bench/node";
import { workloads } from "@catalpa/workloads";

const [name, size] = process.argv.slice(2);
const runPlain = workloads.find((workload) => workload.name === name)?.runPlain;
if (!runPlain) throw new Error(`There is no plain twin of ${name}.`);
const program = (): string => runPlain({ size: Number(size), print: () => undefined });
console.log(JSON.stringify(await measureV8({ workload: name, program })));
