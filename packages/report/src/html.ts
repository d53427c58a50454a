import { checkArgument } from "@catalpa/bench/internal";
import type { Chart, Report, Row, Section, Table } from "./model.js";
import { PAGE_SCRIPT } from "./page.generated.js";

/** The page may load nothing, so it is the same offline. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'";

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2521; background: #fff; max-width: 1180px; margin: 0 auto; padding: 16px 24px 64px; }
h1 { font-size: 26px; margin-bottom: 4px; overflow-wrap: anywhere; }
h2 { font-size: 19px; margin: 44px 0 4px; padding-top: 16px; border-top: 2px solid #2b6e4f; }
p { max-width: 80ch; margin: 6px 0; color: #46524c; }
nav a { margin-right: 16px; color: #2b6e4f; white-space: nowrap; }
.scroll { overflow-x: auto; margin: 16px 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 12px; text-align: right; white-space: pre; border-top: 1px solid #dde3df; }
thead th { border-top: 0; vertical-align: bottom; white-space: normal; }
th:first-child { text-align: left; padding-left: 0; max-width: 44ch; white-space: pre-wrap; overflow-wrap: break-word; }
tbody th { font-weight: 500; }
.range > *, .paper > * { border-top: 0; padding-top: 0; font-size: 12.5px; font-weight: 400; color: #66716b; }
.paper > * { color: #8a5a00; font-style: italic; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr)); gap: 24px 32px; }
figure { margin: 0; min-width: 0; }
figcaption { font-weight: 600; overflow-wrap: anywhere; }
figure > div { position: relative; height: 300px; }
`;

/** Text for an element or a quoted attribute. Characters that would reorder their neighbours, or hide, are spelt out. */
function escape(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Bidi_Control}]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`)
    .replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

function paragraphs(notes: readonly string[]): string {
  return notes.map((note) => `<p>${escape(note)}</p>`).join("\n");
}

function renderRow({ cells: [name, ...values], kind }: Row): string {
  const cells = values.map((value) => `<td>${escape(value)}</td>`).join("");
  return `<tr${kind ? ` class="${escape(kind)}"` : ""}><th scope="row">${escape(name)}</th>${cells}</tr>`;
}

function renderTable({ columns, rows }: Table): string {
  const head = columns.map((name) => `<th scope="col">${escape(name)}</th>`).join("");
  return `<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>\n${rows.map(renderRow).join("\n")}\n</tbody></table></div>`;
}

function renderChart(chart: Chart): string {
  const title = escape(chart.title);
  // Inside a script element only "<" can end it, and JSON has an escape for that.
  const data = `<script type="application/json">${JSON.stringify(chart).replaceAll("<", "\\u003c")}</script>`;
  return `<figure><figcaption>${title}</figcaption><div><canvas role="img" aria-label="${title}"></canvas></div>${data}</figure>`;
}

function renderSection({ title, notes, tables, charts }: Section, index: number): string {
  return `<section id="section-${index}"><h2>${escape(title)}</h2>
${paragraphs(notes)}
${tables.map(renderTable).join("\n")}
<div class="charts">${charts.map(renderChart).join("\n")}</div></section>`;
}

/** One HTML page that holds its own data, style and script. */
export function renderReport(input: Report): string {
  checkArgument("renderReport", "a report", input, "sections");
  const { title, notes, sections } = input;
  const links = sections.map((section, index) => `<a href="#section-${index}">${escape(section.title)}</a>`);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escape(title)}</title><style>${STYLE}</style></head>
<body><h1>${escape(title)}</h1>
${paragraphs(notes)}
${links.length > 1 ? `<nav>${links.join(" ")}</nav>` : ""}
${sections.map(renderSection).join("\n")}
<script>${PAGE_SCRIPT}</script></body></html>
`;
}
