import { PROBLEMS } from "../src/koka/objects.js";

const [problem, size] = process.argv.slice(2);
console.log(PROBLEMS[problem](Number(size)));
