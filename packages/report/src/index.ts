export { pageMapCharts, pauseDistributionChart, runSection, timeCharts } from "./charts.js";
export { renderReport } from "./html.js";
export type { Chart, Report, Row, Section, Table } from "./model.js";
export { type Observable, type RunDetail, RunLog } from "./run-log.js";
