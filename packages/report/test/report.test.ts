import { expect, it } from "vitest";
import { RunLog, pauseDistributionChart, renderReport } from "../src/index.js";

it("logs any number of pauses in bounded space, and loses no spike", () => {
  const log = new RunLog();
  for (let i = 0; i < 100_000; i++) log.onPause({ startMs: i, pauseMs: i === 777 ? 64 : 0.016 });
  const detail = log.detail();
  expect([detail.points.length, detail.points.filter(({ pauseUs }) => pauseUs === 64_000).length]).toEqual([782, 1]);
  const { series } = pauseDistributionChart("", [["run", detail]]) as any;
  expect(series[0].points).toEqual([
    [16, 100],
    [expect.closeTo(60_097, 0), 0.001],
  ]);
});

it("lets no text become markup", () => {
  const pageWith = (text) => {
    const chart = {
      kind: "plot",
      title: text,
      x: { label: text },
      y: { label: text },
      series: [{ name: text, points: [] }],
    };
    const section: any = {
      title: text,
      notes: [text],
      tables: [{ columns: [text], rows: [{ cells: [text, text] }] }],
      charts: [chart],
    };
    return renderReport({ title: text, notes: [text], sections: [section, section] });
  };
  const [hostile, plain] = [pageWith("</script><!--<a href='\u202e'>"), pageWith("plain")];
  expect(hostile.match(/<.?/g)).toEqual(plain.match(/<.?/g));
  expect(plain).toMatch(/Chart\.js v[^]*MIT License/);
});
