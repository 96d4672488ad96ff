// Dragging a task to another time or resource, on a Gantt chart or a board.

import { html } from "../charts/dom.js";
import { taskFill } from "../charts/palette.js";
import { roundStep } from "../charts/text.js";

const LEAST_DRAG = 4; // pixels
const MAGNET = 6;
const STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 21600, 86400]; // seconds

/**
 * `grab(event)` gives the task under a pointer and a function `aim(event)`, or nothing. That gives the `lane` and
 * `start` that a drop would mean and the `frame` to show, or nothing. `handlers` has `over(task, spot)`,
 * `drop(task, spot)`, `end()` and, for a press that moves nothing, `pick(task)`.
 */
function listenForDrags(surface, plan, grab, handlers) {
  const press = (down) => {
    const held = down.button === 0 && grab(down);
    if (!held) return;
    down.stopPropagation(); // or the chart would pan
    const task = plan.tasks[held.task];
    const ghost = html("div", { class: "ghost", style: { background: taskFill(plan, task) } }, task.label ?? task.id);
    const over = new AbortController();
    let spot = null;
    const end = () => (over.abort(), ghost.remove(), document.body.classList.remove("dragging"), handlers.end());
    const move = (event) => {
      if (!ghost.isConnected && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < LEAST_DRAG)
        return;
      spot = held.aim(event) ?? spot;
      if (!spot) return;
      document.body.append(ghost);
      document.body.classList.add("dragging");
      for (const [side, pixels] of Object.entries(spot.frame)) ghost.style[side] = `${pixels}px`;
      handlers.over(held.task, spot);
    };
    const release = () => {
      end();
      if (spot && (spot.lane !== task.lane || spot.start !== task.times?.[1])) handlers.drop(held.task, spot);
      else handlers.pick(held.task);
    };
    const listen = (type, listener) => addEventListener(type, listener, { signal: over.signal, capture: true });
    listen("pointermove", (event) => (event.stopPropagation(), move(event)));
    listen("pointerup", release);
    listen("pointercancel", end);
    listen("keydown", (event) => event.key === "Escape" && (event.stopPropagation(), end()));
  };
  surface.addEventListener("pointerdown", press, { capture: true });
}

/** The roundest step of time that is a few pixels long. */
function stepFor(clock, timeAPixel) {
  const least = timeAPixel * 3;
  if (!clock.dated) return roundStep(least);
  return (STEPS.find((seconds) => seconds >= least * clock.unitSeconds) ?? STEPS.at(-1)) / clock.unitSeconds;
}

export function dragOnGantt(gantt, handlers) {
  const { plan, clock } = gantt;
  const grab = (down) => {
    const { bar, lane } = gantt.locate(down);
    if (!bar || lane.table) return null;
    const [, start, end] = bar.task.times;
    const [left, right] = [start, end].map((time) => gantt.screenX(time));
    const aim = ({ clientX, clientY }) => {
      const under = gantt.locate({ clientX: Math.max(clientX, gantt.screenX(plan.span[0]) + 1), clientY });
      if (plan.hasResources && (!under.lane || under.lane.table)) return null;
      const [x, own] = [left + clientX - down.clientX, plan.hasResources ? under.lane : lane];
      const step = stepFor(clock, (gantt.to - gantt.from) / gantt.scroller.clientWidth);
      const rounded = Number((Math.round(gantt.locate({ clientX: x, clientY }).time / step) * step).toPrecision(12));
      // Its own start attracts it, so that it can change lanes without changing time, and so does that of a batch.
      const batches = own.tasks.map((index) => plan.tasks[index]).filter(({ batch }) => batch);
      const magnets = [start, ...batches.map(({ times }) => times[1])];
      const time = magnets.find((magnet) => Math.abs(gantt.screenX(magnet) - x) <= MAGNET) ?? rounded;
      const top = gantt.screenY(own === lane ? bar.top : gantt.layout.rows.find((row) => row.lane === own).top + 5);
      const frame = { left: gantt.screenX(time), top, width: Math.max(6, right - left), height: bar.height };
      return { lane: plan.hasResources ? plan.lanes.indexOf(own) : bar.task.lane, start: time, frame };
    };
    return { task: bar.index, aim };
  };
  listenForDrags(gantt.scroller, plan, grab, handlers);
}

export function dragOnBoard(host, plan, handlers) {
  const cards = () => [...host.querySelectorAll(".board article")];
  const grab = (down) => {
    const chip = down.target.closest(".chip");
    const lane = plan.lanes[cards().indexOf(chip?.closest("article"))];
    if (!lane || lane.table) return null;
    const { left, top, width, height } = chip.getBoundingClientRect();
    const aim = ({ clientX, clientY }) => {
      const under = cards().indexOf(document.elementFromPoint(clientX, clientY)?.closest("article"));
      const frame = { left: left + clientX - down.clientX, top: top + clientY - down.clientY, width, height };
      return { lane: under < 0 || plan.lanes[under].table ? plan.lanes.indexOf(lane) : under, frame };
    };
    return { task: lane.tasks[[...chip.parentNode.children].indexOf(chip)], aim };
  };
  listenForDrags(host, plan, grab, handlers);
}
