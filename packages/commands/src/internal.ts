// For Catalpa's other packages. It is no API, and may change in any release.

export { checkDistinctFiles } from "./artifacts.js";
export { type Contender, type Outcome, type Sample, median, runInTurn } from "./contest.js";
export { addHeapFlags, parseCount, parseRounds } from "./flags.js";
export { type MeasureFlags, addMeasureFlags, measureAndPrint } from "./measured.js";
export { asText, printLine, printRemark, writeAll } from "./output.js";
export { type ProblemFlags, addProblemFlags, problemOf } from "./problem.js";
export { withProgress } from "./progress.js";
export { METRICS, type Metric, checkAgreement, formatRatio, formatRatios } from "./ratios.js";
export { formatTable } from "./table.js";
