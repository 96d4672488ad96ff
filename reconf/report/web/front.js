// A Pareto front. Choosing a point shows what it stands for.

import { axes } from "./axes.js";
import { clamp, greatest, html, keepDrawn, smallest, svg } from "./dom.js";
import { draw as drawPlan } from "./schedule.js";
import { showNumber } from "./text.js";

const HEIGHT = 380;

function detailTable({ title, headings, rows }) {
  const cell = (value) => html("td", {}, typeof value === "number" ? showNumber(value) : value);
  const head = html("thead", {}, html("tr", {}, headings.map((name) => html("th", { scope: "col" }, name))));
  const body = html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell))));
  return [html("h3", {}, title), html("div", { class: "scroll", tabindex: 0 }, html("table", {}, head, body))];
}

class Front {
  constructor(host, { names, points }, tools) {
    Object.assign(this, { names, points, shown: [0, Math.min(1, names.length - 1)] });
    this.ranges = names.map((_, axis) => {
      const values = points.map((point) => point.values[axis]);
      return [smallest(values), greatest(values)];
    });
    const onkeydown = (event) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (by) this.choose(clamp(this.chosen + by, 0, points.length - 1));
    };
    const label = "The front. The arrow keys choose a point.";
    this.frame = html("div", { class: "plot", tabindex: 0, role: "group", "aria-label": label, onkeydown });
    this.facts = html("aside", { "aria-live": "polite" });
    this.detail = html("div", { class: "front-detail" });
    host.append(html("div", { class: "front" }, this.frame, this.facts), this.detail);
    if (names.length > 2) tools.append(this.chooser("Across", 0), this.chooser("Up", 1));
    this.redraw = keepDrawn(this.frame, () => this.plot());
    this.choose(this.balanced());
  }

  share(point, axis) {
    const [least, most] = this.ranges[axis];
    return most > least ? (point.values[axis] - least) / (most - least) : 0;
  }

  /** The point nearest to the best of every objective. */
  balanced() {
    const far = this.points.map((point) => Math.hypot(...this.names.map((_, axis) => this.share(point, axis))));
    return Math.max(0, far.indexOf(smallest(far)));
  }

  chooser(name, which) {
    const option = (text, axis) => html("option", { selected: axis === this.shown[which] ? "" : null }, text);
    const onchange = (event) => {
      this.shown[which] = event.target.selectedIndex;
      this.redraw();
    };
    return html("label", {}, name, html("select", { onchange }, this.names.map(option)));
  }

  plot() {
    const { names, points, shown, frame } = this;
    const width = frame.clientWidth;
    const pairs = points.map((point) => shown.map((axis) => point.values[axis]));
    const third = names.findIndex((_, axis) => !shown.includes(axis));
    const { x, y, nodes } = axes(pairs, width, HEIGHT, { x: names[shown[0]], y: names[shown[1]] });
    const dot = ([a, b], index) => {
      const text = names.map((name, axis) => `${name}: ${showNumber(points[index].values[axis])}`).join("\n");
      const look = { r: points.length > 150 ? 4 : 6, "fill-opacity": 1 - 0.8 * (third < 0 ? 0 : this.share(points[index], third)) };
      const onclick = () => this.choose(index);
      return svg("circle", { class: "point", cx: x(a), cy: y(b), ...look, onclick }, svg("title", {}, text));
    };
    const [a, b] = pairs[this.chosen] ?? [];
    const ring = a !== undefined && svg("circle", { class: "chosen", cx: x(a), cy: y(b), r: 10 });
    const key = third >= 0 && svg("text", { class: "tick level", x: width - 24, y: 9 }, `darker: less ${names[third]}`);
    frame.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, height: HEIGHT }, nodes, key, pairs.map(dot), ring));
  }

  choose(index) {
    const point = this.points[(this.chosen = index)];
    if (!point) return;
    const figure = (name, axis) => [
      html("dt", {}, name),
      html("dd", {}, showNumber(point.values[axis]), html("small", {}, this.ranges[axis].map(showNumber).join(" to "))),
    ];
    const title = html("h3", {}, `Point ${index + 1} of ${this.points.length}`);
    this.facts.replaceChildren(title, html("dl", {}, this.names.map(figure)));
    const [tools, chart] = [html("div", { class: "tools" }), html("div")];
    const heading = point.plan && html("header", {}, html("h3", {}, `The plan of point ${index + 1}`), tools);
    this.detail.replaceChildren(html("div", {}, heading, chart, point.details.map(detailTable)));
    if (point.plan) drawPlan(chart, point.plan, tools);
    this.redraw();
  }
}

export function draw(host, front, tools) {
  return new Front(host, front, tools);
}
