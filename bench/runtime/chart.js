// A dot plot on a logarithmic scale: a panel for each driver, a row for each work, a mark for each contender.

import { OURS } from "./contenders/index.js";
import { ratioOf } from "./report.js";

const LABELS = 215;
const PANEL = 330;
const GAP = 50;
const TOP = 100;
const ROW = 32;
const LEAST = 0.1;
const MOST = 100;

/** Shapes differ as well as colours, and each has its own height in a row, so that none hides another. */
const MARKS = {
  Drizzle: { colour: "#e69f00", lift: 9, path: "M-4 -4h8v8h-8z" },
  "Drizzle, prepared": { colour: "#d55e00", lift: -9, path: "M0 -5.5l5.5 5.5l-5.5 5.5l-5.5 -5.5z" },
  Kysely: { colour: "#009e73", lift: 4, path: "M0 -5l5 9h-10z" },
  TypeORM: { colour: "#777777", lift: -4, path: "M0 5l5 -9h-10z" },
  [OURS]: { colour: "#0050c8", lift: 0, path: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0z" },
};

const text = (x, y, content, style = "") => `<text x="${x}" y="${y}" ${style}>${content}</text>`;
const mark = (name, x, y) =>
  `<path transform="translate(${x} ${y})" d="${MARKS[name].path}" fill="${MARKS[name].colour}"/>`;

function panel(results, left, titles) {
  const share = (ratio) => Math.log(Math.min(Math.max(ratio, LEAST), MOST) / LEAST) / Math.log(MOST / LEAST);
  const xOf = (ratio) => Math.round(left + PANEL * share(ratio));
  const bottom = TOP + titles.length * ROW;
  const parts = [text(left + PANEL / 2, TOP - 10, results[0].driver, 'text-anchor="middle" font-weight="bold"')];
  for (const tick of [0.1, 0.3, 1, 3, 10, 30, 100]) {
    parts.push(`<path d="M${xOf(tick)} ${TOP}V${bottom}" stroke="${tick === 1 ? "#222222" : "#d8d8d8"}"/>`);
    parts.push(text(xOf(tick), bottom + 16, tick, 'text-anchor="middle"'));
  }
  for (const result of results) {
    const y = TOP + (titles.indexOf(result.title) + 0.5) * ROW;
    for (const name of Object.keys(MARKS).filter((each) => each in result.times)) {
      parts.push(mark(name, xOf(ratioOf(result, name)), y - MARKS[name].lift));
    }
    const best = xOf(Math.min(1, ...Object.keys(result.times).map((name) => ratioOf(result, name))));
    const style = `text-anchor="end" fill="${MARKS[OURS].colour}" font-weight="bold"`;
    parts.push(text(best - 10, y + 4, ratioOf(result, OURS).toFixed(2), style));
  }
  return parts;
}

/** The chart of the results on a file, for the drivers that have peers. */
export function chartOf(allResults) {
  const results = allResults.filter(({ storage, times }) => storage === "file" && Object.keys(times).length > 2);
  const titles = [...new Set(results.map(({ title }) => title))];
  const drivers = [...new Set(results.map(({ driver }) => driver))];
  const width = LABELS + drivers.length * (PANEL + GAP);
  const height = TOP + titles.length * ROW + 30;
  const heading = "Time over hand-written prepared statements, on a file. Further left is faster.";
  let legendLeft = 18;
  const legend = [OURS, ...Object.keys(MARKS).slice(0, -1)].flatMap((name) => {
    const left = legendLeft;
    legendLeft += name.length * 7 + 45;
    return [mark(name, left, 50), text(left + 12, 54, name)];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222222">`,
    `<title>${heading}</title>`,
    `<rect width="${width}" height="${height}" fill="#ffffff"/>`,
    text(12, 26, heading, 'font-size="15" font-weight="bold"'),
    ...legend,
    ...titles.flatMap((title, row) => [
      ...(row % 2 ? [] : [`<rect y="${TOP + row * ROW}" width="${width}" height="${ROW}" fill="#f4f4f4"/>`]),
      text(12, TOP + (row + 0.5) * ROW + 4, title),
    ]),
    ...drivers.flatMap((driver, index) =>
      panel(
        results.filter((result) => result.driver === driver),
        LABELS + index * (PANEL + GAP),
        titles,
      ),
    ),
    "</svg>\n",
  ].join("\n");
}
