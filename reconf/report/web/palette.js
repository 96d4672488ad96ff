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
const NO_COLOUR = ["#c6cdd8", "#6b7688"];
// More could not be told apart, and each one costs a path in every drawing.
const COLOURS = Array.from({ length: 60 }, (_, index) => {
  const [angle, shade] = [Math.round((index * 137.508) % 360), index % 3];
  return HUES[index] ?? [`oklch(${76 + shade * 5}% 0.095 ${angle})`, `oklch(${50 + shade * 6}% 0.13 ${angle})`];
});

export const fillOf = (index) => COLOURS[index % COLOURS.length][0];
export const lineOf = (index) => COLOURS[index % COLOURS.length][1];

/** By `display.colour`; without that, by route where there is a map, so that the two charts agree. */
function taskColours(plan, task) {
  const index = plan.legend.length ? task.colour : plan.map ? task.lane : 0;
  return COLOURS[index % COLOURS.length] ?? NO_COLOUR;
}

export const taskFill = (plan, task) => taskColours(plan, task)[0];
export const taskLine = (plan, task) => taskColours(plan, task)[1];
