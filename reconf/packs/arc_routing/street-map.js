// The streets, coloured by the route that serves them. There are no tiles: it needs no network.

import { Shapes, clamp, html, keepDrawn, px, svg } from "./dom.js";
import { listenForGestures, zoomButtons, zoomByKey } from "./gestures.js";
import { lineOf } from "./palette.js";
import { roundStep, showNumber } from "./text.js";
import { Tooltip } from "./tooltip.js";

const MARGIN = 24;
const KERB = 2; // pixels from the middle of a street to the side that a route takes

class StreetMap {
  chosen = null;

  constructor(host, town) {
    Object.assign(this, { town, magnified: 1, centre: town.size.map((side) => side / 2), tooltip: new Tooltip() });
    this.uses = town.links.map(() => []);
    town.routes.forEach((route, index) =>
      route.steps.forEach(([passage, serve], step) => this.uses[passage >> 1].push({ index, step, serve })),
    );
    const label = "Map of the routes. The drivers' lists give the same as text.";
    const onkeydown = (event) => event.ctrlKey || event.metaKey || zoomByKey(this, event.key);
    this.surface = html("div", { class: "map", tabindex: 0, role: "img", "aria-label": label, onkeydown });
    host.append(this.surface);
    this.redraw = keepDrawn(this.surface, () => this.draw());
    listenForGestures(this.surface, {
      pan: (dx, dy) => this.look(this.centre.map((at, axis) => at - [dx, dy][axis] / this.scale)),
      zoom: (factor, event) => this.zoom(factor, this.under(event)),
      hover: (event) => this.describe(event),
      leave: () => this.tooltip.hide(),
      pick: () => {},
    });
  }

  get scale() {
    const room = [this.surface.clientWidth, this.surface.clientHeight];
    return Math.min(...room.map((side, axis) => (side - 2 * MARGIN) / (this.town.size[axis] || 1))) * this.magnified;
  }

  look(centre) {
    this.centre = centre.map((at, axis) => clamp(at, 0, this.town.size[axis]));
    this.redraw();
  }

  fit() {
    this.magnified = 1;
    this.look(this.town.size.map((side) => side / 2));
  }

  /** The fixed point stays where it is on the screen. */
  zoom(factor, fixed = this.centre) {
    const before = this.magnified;
    this.magnified = clamp(before * factor, 1, 100);
    this.look(fixed.map((at, axis) => at + ((this.centre[axis] - at) * before) / this.magnified));
  }

  under({ clientX, clientY }) {
    const { x, y, width, height } = this.surface.getBoundingClientRect();
    return [clientX - x - width / 2, clientY - y - height / 2].map((at, axis) => this.centre[axis] + at / this.scale);
  }

  describe(event) {
    const point = this.under(event);
    const distances = this.town.links.map(({ line }) => distanceTo(line, point));
    const index = distances.reduce((best, distance, at) => (distance < distances[best] ? at : best), 0);
    if (distances[index] * this.scale > 10) return this.tooltip.hide();
    const { id, label } = this.town.links[index];
    const fact = ({ index: route, step, serve }) => [
      html("dt", {}, serve ? "Served" : "Driven"),
      html("dd", {}, `${this.town.routes[route].name}, step ${step + 1}`),
    ];
    const uses = [...this.uses[index]].sort((a, b) => b.serve - a.serve).slice(0, 8);
    const missed = this.town.missedLinks.includes(index) && html("p", {}, "Left out");
    const card = [html("strong", {}, label ? `${label} (${id})` : id), missed, html("dl", {}, uses.map(fact))];
    this.tooltip.show(card, event);
  }

  draw() {
    const { town, scale, chosen } = this;
    const [width, height] = [this.surface.clientWidth, this.surface.clientHeight];
    const screen = ([x, y]) => [width / 2 + (x - this.centre[0]) * scale, height / 2 + (y - this.centre[1]) * scale];
    const [ground, idle, served, marks] = [new Shapes(), new Shapes(), new Shapes(), new Shapes()];
    const lines = town.links.map(({ line }) => line.map(screen));
    const dot = (point) => `M${screen(point).map(px)}h0`;
    for (const line of lines) ground.add("street", outlineOf(line));
    town.routes.forEach((route, index) => {
      const [alone, colour] = [chosen === index || town.routes.length === 1, lineOf(index)];
      const faded = chosen === null || alone ? "" : " faded";
      for (const [passage, serve] of route.steps) {
        const twice = this.uses[passage >> 1].filter((use) => use.serve || (alone && use.index === index)).length > 1;
        const line = aside(passage & 1 ? lines[passage >> 1].toReversed() : lines[passage >> 1], twice ? KERB : 0);
        if (serve) served.add(`street served${faded}`, outlineOf(line), colour);
        else if (alone) idle.add("street idle", outlineOf(line), colour);
        if (serve && alone) marks.add("street heading", arrowOn(line), colour);
      }
      for (const stop of route.stops) marks.add(`street served-node${faded}`, dot(stop), colour);
    });
    for (const link of town.missedLinks) marks.add("street unserved", outlineOf(lines[link]));
    for (const stop of town.missedStops) marks.add("street unserved served-node", dot(stop));
    for (const depot of town.depots) marks.add("street depot", dot(depot));
    const layers = [ground, idle, served, marks].map((shapes) => shapes.nodes());
    this.surface.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${height}` }, layers, this.ruler(height)));
  }

  ruler(height) {
    const perPixel = this.town.unit / this.scale;
    const length = roundStep(50 * perPixel);
    const name = showNumber(length) + (this.town.metres ? " m" : "");
    const bar = svg("path", { class: "scale", d: `M14 ${height - 14}h${px(length / perPixel)}` });
    return [bar, svg("text", { class: "scale-name", x: 14, y: height - 19 }, name)];
  }
}

const outlineOf = (line) => `M${line.map((point) => point.map(px)).join("L")}`;

/** Shifted to the right of its overall direction. */
function aside(line, pixels) {
  const [dx, dy] = [0, 1].map((axis) => line.at(-1)[axis] - line[0][axis]);
  const length = Math.hypot(dx, dy) || 1;
  return line.map(([x, y]) => [x - (dy * pixels) / length, y + (dx * pixels) / length]);
}

/** A chevron on the middle stretch, if there is room for one. */
function arrowOn(line) {
  const [[x0, y0], [x1, y1]] = line.slice(Math.floor((line.length - 2) / 2));
  const length = Math.hypot(x1 - x0, y1 - y0);
  if (!length || length * (line.length - 1) < 22) return "";
  const [u, v, x, y] = [(4 * (x1 - x0)) / length, (4 * (y1 - y0)) / length, (x0 + x1) / 2, (y0 + y1) / 2];
  return outlineOf([
    [x - u - v, y - v + u],
    [x + u / 2, y + v / 2],
    [x - u + v, y - v - u],
  ]);
}

function distanceTo(line, [x, y]) {
  return line.slice(1).reduce((least, [x1, y1], at) => {
    const [x0, y0] = line[at];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    return Math.min(least, Math.hypot(x0 + along * dx - x, y0 + along * dy - y));
  }, Infinity);
}

export function draw(host, town, tools) {
  const map = new StreetMap(host, town);
  const buttons = town.routes.map(({ name }, index) => {
    const onclick = () => {
      map.chosen = map.chosen === index ? null : index;
      buttons.forEach((button, at) => button.setAttribute("aria-pressed", String(at === map.chosen)));
      map.redraw();
    };
    const swatch = html("i", { class: "swatch stroke", style: { background: lineOf(index) } });
    return html("button", { type: "button", "aria-pressed": "false", onclick }, swatch, name);
  });
  const entries = [
    ["base", "Depot", town.depots.length],
    ["missed", "Left out", town.missedLinks.length + town.missedStops.length],
  ];
  const keys = entries.map(([kind, name, any]) => any > 0 && html("span", {}, html("i", { class: `key key-${kind}` }), name));
  const legends = [html("div", { class: "legend" }, buttons), html("div", { class: "legend keys" }, keys)];
  host.append(html("div", { class: "legends" }, legends));
  tools.append(zoomButtons(map));
}
