// Small charts: bars against a limit, and lines that go in steps.

import { box, greatest, html, keepDrawn, px, svg } from "./dom.js";
import { multiples, roundStep, showNumber, textWidth } from "./text.js";

const FIRST_SHOWN = 12;

/** The first few of many nodes, with a button for the rest. `make` builds the node of one item. */
export function folded(host, items, make, shown = FIRST_SHOWN) {
  const first = items.length > shown * 1.35 ? shown : items.length;
  host.append(...items.slice(0, first).map(make));
  if (first === items.length) return host;
  const onclick = () => {
    more.remove();
    for (const item of items.slice(first)) host.append(make(item));
  };
  const more = html("button", { type: "button", class: "more", onclick }, `Show all ${showNumber(items.length)}`);
  host.append(more);
  return host;
}

/** Each row has a `name`, `parts` as pairs of a class and an amount, the `whole` that they fill, and a `text`. */
export function meters(rows) {
  const share = (amount, whole) => ({ width: `${whole > 0 ? (100 * Math.abs(amount)) / whole : 0}%` });
  const meter = ({ name, parts, whole, text, over }) =>
    html(
      "div",
      { class: over ? "meter over" : "meter" },
      html("span", { class: "name" }, name),
      html(
        "span",
        { class: "track" },
        parts.map(([kind, amount]) => html("i", { class: kind, style: share(amount, whole) })),
      ),
      html("span", { class: "value" }, text),
    );
  return folded(html("div", { class: "meters" }), rows, meter);
}

/**
 * `lines` each have `steps`, as pairs of x and y, the x of their `end`, and `classes`. `limit` has a `value` and a
 * `name`. `ticks(pixels)` gives the ticks of the x axis.
 */
export function stepPlot(host, { lines, xRange, yRange, limit, ticks, height, description }) {
  const frame = html("div", { class: "plot", role: "img", "aria-label": description });
  host.append(frame);
  const whole = lines.every(({ steps }) => steps.every(([, value]) => Number.isInteger(value)));
  const spread = Math.max(yRange[1] - yRange[0], Math.abs(yRange[1]) * 0.002) || 1;
  const step = Math.max(whole ? 1 : 0, roundStep(spread / (height > 150 ? 5 : 3)));
  const low = Math.floor(yRange[0] / step + 1e-9) * step;
  const high = Math.max(Math.ceil(yRange[1] / step - 1e-9) * step, low + step);
  const levels = multiples(step, low, high);
  const left =
    greatest(
      levels.map((level) => textWidth(showNumber(level), 11)),
      16,
    ) + 12;
  keepDrawn(frame, () => {
    const width = frame.clientWidth;
    const x = (value) => px(left + ((value - xRange[0]) / (xRange[1] - xRange[0])) * (width - left - 8));
    const y = (value) => px(height - 22 - ((value - low) / (high - low)) * (height - 42));
    const level = (value) => [
      svg("path", { class: "grid", d: `M${left} ${y(value)}H${width}` }),
      svg("text", { class: "tick level", x: left - 8, y: y(value) }, showNumber(value)),
    ];
    const tick = ({ time, label }) =>
      x(time) + textWidth(label, 11) / 2 < width && svg("text", { class: "tick", x: x(time), y: height - 8 }, label);
    const line = ({ steps, end, classes }) => {
      const corners = steps.map(([at, value], index) => (index ? `H${x(at)}V${y(value)}` : `M${x(at)} ${y(value)}`));
      return svg("path", { class: classes, d: `${corners.join("")}H${x(end)}` });
    };
    const excess = limit?.ceiling && yRange[1] > limit.value + 1e-6;
    const picture = [
      excess && svg("path", { class: "excess", d: box(left, y(high), width - left, y(limit.value) - y(high)) }),
      levels.map(level),
      ticks(width - left).map(tick),
      lines.map(line),
      limit && svg("path", { class: "limit", d: `M${left} ${y(limit.value)}H${width}` }),
      limit && svg("text", { class: "tick level", x: width - 2, y: y(limit.value) - 9 }, limit.name),
    ];
    frame.replaceChildren(
      svg("svg", { viewBox: `0 0 ${width} ${height}`, height, preserveAspectRatio: "xMinYMin" }, picture),
    );
  });
}
