// A bar for each of some named amounts.

import { greatest } from "./dom.js";
import { meters } from "./plots.js";

export function draw(host, { rows, whole }) {
  const full = whole ?? greatest(rows.map(([, amount]) => Math.abs(amount)));
  host.append(meters(rows.map(([name, amount, text]) => ({ name, parts: [["major", amount]], whole: full, text }))));
}
