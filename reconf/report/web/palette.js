// Fills are light enough to carry dark text; lines are the same hues, darker.

const HUES = [
  ["#8db8f2", "#2f6fd0"],
  ["#f7b977", "#d0740f"],
  ["#86d3b0", "#17905f"],
  ["#c5aef0", "#7d54cf"],
  ["#f4a3b5", "#cf4468"],
  ["#ecd770", "#a18700"],
  ["#82d5e3", "#0e8ca3"],
  ["#d2b49c", "#8f6240"],
  ["#bbd97e", "#648f14"],
  ["#e7aae4", "#b047aa"],
  ["#a9b4d9", "#4d5c9c"],
  ["#f59e8b", "#c94a2e"],
];
const NO_COLOUR = "#c6cdd8";

function hue(index) {
  if (index < HUES.length) return HUES[index];
  const angle = Math.round((index * 137.508) % 360);
  return [`oklch(${76 + (index % 3) * 5}% 0.095 ${angle})`, `oklch(${50 + (index % 3) * 6}% 0.13 ${angle})`];
}

export const fillOf = (index) => hue(index)[0];
export const lineOf = (index) => hue(index)[1];

/** By `display.colour`; without that, by route where there is a map, so that the two charts agree. */
export function taskFill(plan, task) {
  if (plan.legend.length) return task.colour === undefined ? NO_COLOUR : fillOf(task.colour);
  return fillOf(plan.map ? (task.lane ?? 0) : 0);
}
