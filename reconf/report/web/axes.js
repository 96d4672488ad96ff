// Two numbered axes around the values of a chart.

import { greatest, px, smallest, svg } from "./dom.js";
import { multiples, roundStep, showNumber, textWidth } from "./text.js";

function linear(values, count) {
  const [least, most] = values.length ? [smallest(values), greatest(values)] : [0, 1];
  const spread = Math.max(most - least, Math.abs(most) * 1e-5) || 1;
  const step = Math.max(values.every(Number.isInteger) ? 1 : 0, roundStep(spread / count));
  const low = Math.floor(least / step + 1e-9) * step;
  const high = Math.max(Math.ceil(most / step - 1e-9) * step, low + step);
  return { ticks: multiples(step, low, high), share: (value) => (value - low) / (high - low) };
}

function logarithmic(values) {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const low = powers.length ? Math.floor(smallest(powers)) : 0;
  const high = Math.max(Math.ceil(greatest(powers)), low + 1);
  const share = (value) => Math.max(0, (Math.log10(value) - low) / (high - low));
  return { ticks: multiples(1, low, high).map((power) => 10 ** power), share };
}

/** `points` are pairs of x and y. Gives the functions `x` and `y` that place a value, and the `nodes` of the axes. */
export function axes(points, width, height, { x: xName, y: yName, logX }) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [across, up] = [logX ? logarithmic(xs) : linear(xs, width / 120), linear(ys, height / 60)];
  const left = greatest(up.ticks.map((level) => textWidth(showNumber(level), 11))) + 20;
  const [right, top, bottom] = [width - 24, 30, height - 42];
  const x = (value) => px(left + across.share(value) * (right - left));
  const y = (value) => px(bottom - up.share(value) * (bottom - top));
  const nodes = [
    up.ticks.map((value) => [
      svg("path", { class: "grid", d: `M${left} ${y(value)}H${right}` }),
      svg("text", { class: "tick level", x: left - 14, y: y(value) }, showNumber(value)),
    ]),
    across.ticks.map((value) => [
      svg("path", { class: "grid", d: `M${x(value)} ${top}V${bottom}` }),
      svg("text", { class: "tick", x: x(value), y: bottom + 15 }, showNumber(value)),
    ]),
    svg("text", { class: "axis-name", x: 0, y: 9 }, yName),
    svg("text", { class: "axis-name across", x: (left + right) / 2, y: height - 8 }, xName),
  ];
  return { x, y, nodes };
}
