// Lines, steps and points on two axes.

import { axes } from "./axes.js";
import { disc, html, keepDrawn, svg } from "./dom.js";
import { lineOf } from "./palette.js";

const HEIGHT = 300;

function outline(style, points, x, y) {
  if (style === "points") return points.map(([a, b]) => disc(x(a), y(b), points.length > 200 ? 2 : 4)).join("");
  const next = (a, b) => (style === "steps" ? `H${x(a)}V${y(b)}` : `L${x(a)} ${y(b)}`);
  return points.map(([a, b], index) => (index ? next(a, b) : `M${x(a)} ${y(b)}`)).join("");
}

export function draw(host, data) {
  const names = [...new Set(data.series.map(({ name }) => name))];
  const series = data.series.map((each) => ({ ...each, points: each.points.filter((point) => !point.includes(null)) }));
  const all = series.flatMap(({ points }) => points);
  const frame = html("div", { class: "plot", role: "img", "aria-label": `${data.y} against ${data.x}` });
  const entry = (name, index) =>
    html("span", {}, html("i", { class: "swatch stroke", style: { background: lineOf(index) } }), name);
  host.append(frame);
  if (names.length > 1) host.append(html("div", { class: "legend keys" }, names.map(entry)));
  keepDrawn(frame, () => {
    const width = frame.clientWidth;
    const { x, y, nodes } = axes(all, width, HEIGHT, data);
    const path = ({ name, style, points }) =>
      svg("path", { class: `series ${style}`, color: lineOf(names.indexOf(name)), d: outline(style, points, x, y) });
    frame.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, height: HEIGHT }, nodes, series.map(path)));
  });
}
