// Draws one view of a Gantt chart: a stretch of time, and a stretch of its rows. What lies outside is never built.

import { Shapes, box, clamp, disc, px, svg } from "./dom.js";
import { lineOf, taskFill } from "./palette.js";
import { phaseSpan, workingPieces } from "./phases.js";
import { fitted, textWidth, wrapped } from "./text.js";

const LABEL_SIZE = 11;
const NAME_SIZE = 12.5;
const NARROWEST_DAY = 48;
const isSparse = (stops) => stops.length < 12;
let drawings = 0;

export const axisHeight = (clock) => (clock.dated ? 44 : 26);

/**
 * A view has `from` and `to` on its `axis`, `top` and `bottom` in the layout, the `width` of the picture and of its `gutter`,
 * and the tasks that are `marked` (a set, or null for all) and `selected`.
 */
export function drawGantt(plan, clock, layout, view) {
  return new GanttDrawing(plan, clock, view).of(layout);
}

class GanttDrawing {
  // From back to front.
  ground = new Shapes();
  slim = new Shapes();
  bars = new Shapes();
  marks = new Shapes();
  labels = [];
  names = [];

  constructor(plan, clock, view) {
    Object.assign(this, { plan, clock, view, head: axisHeight(clock) });
    this.scale = (view.width - view.gutter) / (view.to - view.from);
    [this.first, this.last] = [view.from, view.to].map(view.axis.time);
    this.height = this.head + view.bottom - view.top;
    // From far away, nights and breaks would shred every bar: only longer stops are drawn.
    const day = 86400 / clock.unitSeconds;
    this.briefest = day * this.scale < NARROWEST_DAY && !plan.closed.every(isSparse) ? day * 0.9 : 0;
  }

  // Held near the picture, since browsers draw huge coordinates slowly or wrongly.
  x = (time) =>
    clamp(
      this.view.gutter + (this.view.axis.position(time) - this.view.from) * this.scale,
      this.view.gutter - 9,
      this.view.width + 9,
    );
  y = (top) => this.head + top - this.view.top;
  shows = (start, end) => end >= this.first && start <= this.last;
  inSight = ({ top, height }) => top + height > this.view.top && top < this.view.bottom;

  of(layout) {
    const { width, gutter } = this.view;
    const axis = this.clock.axis(this.first, this.last, (this.last - this.first) * this.scale);
    axis.ticks = this.legible(axis.ticks);
    for (const { time } of axis.ticks) this.ground.add("grid", `M${px(this.x(time))} 0V${this.height}`);
    for (const { time } of axis.periods.slice(1)) this.ground.add("period", `M${px(this.x(time))} 0V${this.height}`);
    const rows = layout.rows.filter(this.inSight);
    for (const row of rows) row.lane ? this.lane(row) : this.heading(row);
    const hatch = `hatch-${drawings++}`;
    const rules = rows.map((row) => `M0 ${px(this.y(row.top + row.height)) - 0.5}H${width}`).join("");
    return svg(
      "svg",
      { class: "gantt-picture", viewBox: `0 0 ${width} ${this.height}`, "aria-hidden": "true" },
      svg(
        "pattern",
        { id: hatch, width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
        svg("path", { class: "hatch-ground", d: box(0, 0, 6, 6) }),
        svg("path", { class: "hatch-line", d: box(0, 0, 1, 6) }),
      ),
      svg("g", { fill: `url(#${hatch})` }, this.ground.nodes()),
      [this.slim, this.bars, this.marks].map((shapes) => shapes.nodes()),
      this.labels,
      svg("path", { class: "paper", d: box(0, 0, gutter, this.height) }),
      svg("path", { class: "rule", d: rules }),
      this.names,
      this.axis(axis),
      this.now(),
    );
  }

  /** A fold hides some ticks, and brings others too close together. Of two such, the later is kept. */
  legible(ticks) {
    const open = ticks.filter(({ time }) => !this.view.axis.hides(time));
    const hasRoom = ({ time, label }, next) => !next || this.x(next.time) - this.x(time) > textWidth(label, 11) + 8;
    return open.filter((tick, index) => hasRoom(tick, open[index + 1]));
  }

  heading(row) {
    this.names.push(
      svg("path", { class: "band", d: box(0, this.y(row.top), this.view.width, row.height - 1) }),
      svg("text", { class: "lane-heading", x: 10, y: this.y(row.top + row.height / 2) }, row.heading),
    );
  }

  lane(row) {
    this.name(row);
    for (const [start, end, label] of this.plan.closed[row.lane.closed]) {
      if (!this.shows(start, end) || (end - start < this.briefest && !label)) continue;
      const [left, right] = [this.x(start), this.x(end)];
      this.ground.add("closed", box(left, this.y(row.top), right - left, row.height));
      if (label) this.label("closed-label", label, [left, right], this.y(row.top), row.height);
    }
    const bars = row.bars.filter((bar) => this.shows(bar.start, bar.end));
    if (!row.lane.table) this.batches(bars);
    for (const bar of bars) if (this.inSight(bar)) this.bar(bar);
  }

  /** The name stays in sight while a tall lane scrolls by. */
  name({ lane, top, height }) {
    const { plan, view } = this;
    const middle = (Math.max(top, view.top) + Math.min(top + height, view.bottom)) / 2;
    const y = px(this.y(clamp(middle, top + 11, top + height - 11)));
    const routed = plan.map && !lane.table && plan.hasResources;
    const x = routed ? 24 : 10;
    if (routed) this.names.push(svg("path", { fill: lineOf(plan.lanes.indexOf(lane)), d: disc(13, y, 4) }));
    const name = fitted(lane.name, view.gutter - x - 4, NAME_SIZE);
    this.names.push(svg("text", { class: "lane-name", x, y }, name, name !== lane.name && svg("title", {}, lane.name)));
  }

  batches(bars) {
    const frames = new Map();
    for (const bar of bars.filter(({ task }) => task.batch)) {
      const frame = frames.get(bar.task.batch) ?? { task: bar.task, top: Infinity, bottom: 0, members: 0 };
      frame.members++;
      [frame.top, frame.bottom] = [Math.min(frame.top, bar.top), Math.max(frame.bottom, bar.top + bar.height)];
      frames.set(bar.task.batch, frame);
    }
    for (const { task, top, bottom, members } of frames.values()) {
      if (members === 1) continue;
      const [left, right] = phaseSpan(task, "task").map(this.x);
      this.marks.add("batch", box(left, this.y(top) - 2, right - left, bottom - top + 4, 4));
    }
  }

  bar(bar) {
    const { task, index, height } = bar;
    const y = this.y(bar.top);
    const faded = this.view.marked && !this.view.marked.has(index) ? " faded" : "";
    // For someone who is needed only for a setup, that is the work.
    const main = bar.phases.includes("task") ? "task" : bar.phases[0];
    for (const phase of bar.phases.filter((name) => name !== main)) this.preparation(bar, phase, y, faded);
    for (const [since, until] of task.pauses ?? []) {
      if (since < bar.start || until > bar.end || until - since < this.briefest) continue;
      this.slim.add(`pause${faded}`, `M${px(this.x(since))} ${px(y + height / 2)}H${px(this.x(until))}`);
    }
    this.work(bar, main, y, faded);
    if (index === this.view.selected) {
      const [left, right] = [this.x(bar.start), this.x(bar.end)];
      this.marks.add("selected", box(left - 2, y - 2, right - left + 4, height + 4, 4));
    }
  }

  pieces(task, phase) {
    return workingPieces(task, phase, this.briefest)
      .filter((piece) => this.shows(...piece))
      .map((piece) => piece.map(this.x));
  }

  preparation({ task, height }, phase, y, faded) {
    const kind = phase === "setup" && task.reload ? "reload" : phase;
    const [middle, thickness] = [y + height / 2, Math.max(4, 2 * Math.round(height / 8))];
    for (const [left, right] of this.pieces(task, phase)) {
      this.slim.add(kind + faded, box(left, middle - thickness / 2, right - left, thickness));
    }
    if (kind === "reload") {
      const [start, end] = phaseSpan(task, phase);
      this.marks.add(`reload-mark${faded}`, `M${px(this.x((start + end) / 2))} ${px(middle - 8)}l8 8l-8 8l-8-8z`);
    }
  }

  work({ task, height }, phase, y, faded) {
    const [start, end] = phaseSpan(task, phase);
    if (!this.shows(start, end)) return;
    const pieces = end > start ? this.pieces(task, phase) : [[this.x(start) - 2, this.x(start) + 2]];
    let widest = [0, 0];
    for (const [left, right] of pieces) {
      const gap = right - left > 4 ? 0.5 : 0; // so that neighbours of one colour can be told apart
      const [x, width] = [left + gap, Math.max(1.5, right - left - 2 * gap)];
      const outline = box(x, y, width, height, 3);
      this.bars.add(`bar${faded}`, outline, taskFill(this.plan, task));
      if (task.broken) this.marks.add(`broken${faded}`, outline);
      if (task.locked) this.marks.add(`locked${faded}`, box(x, y + height - 3, width, 3));
      if (right - left > widest[1] - widest[0]) widest = [left, right];
    }
    if (task.moved) this.marks.add(`moved${faded}`, `M${px(this.x(start))} ${px(y)}h8l-8 8z`);
    this.label(`bar-label${faded}`, task.label ?? task.id, widest, y, height);
  }

  label(classes, text, [left, right], y, height) {
    const [start, end] = [Math.max(left, this.view.gutter), Math.min(right, this.view.width)];
    if (end - start < 12 || height < 14) return;
    const lines = wrapped(text, end - start - 5, LABEL_SIZE, height >= 28);
    lines.forEach((line, index) => {
      const middle = y + height / 2 + (index - (lines.length - 1) / 2) * (LABEL_SIZE + 1.5);
      this.labels.push(svg("text", { class: classes, x: px((start + end) / 2), y: px(middle) }, line));
    });
  }

  axis({ ticks, periods }) {
    const { width, gutter } = this.view;
    const tick = ({ time, label }) => {
      const [x, half] = [px(this.x(time)), textWidth(label, 11) / 2];
      return x + half <= width && svg("text", { class: "tick", x, y: this.head - 12 }, label);
    };
    const period = ({ time, end, names }, index) => {
      const [left, right] = [this.x(time), this.x(end)];
      const name = names.find((text) => textWidth(text, 12.5) + 10 < right - left);
      return [
        index > 0 && svg("path", { class: "period", d: `M${px(left)} 4v16` }),
        name && svg("text", { class: "period-name", x: px(left + 6), y: 12 }, name),
      ];
    };
    return [
      svg("path", { class: "paper", d: box(0, 0, width, this.head) }),
      svg("path", { class: "rule", d: `M0 ${this.head - 0.5}H${width}M${gutter - 0.5} ${this.head}V${this.height}` }),
      ticks.map(tick),
      periods.map(period),
    ];
  }

  now() {
    const { now } = this.plan;
    if (now === null || !this.shows(now, now)) return null;
    const x = px(this.x(now));
    return [
      svg("path", { class: "now", d: `M${x} ${this.head - 6}V${this.height}` }),
      svg("path", { class: "now-flag", d: box(x - 19, this.head - 20, 38, 16, 4) }),
      svg("text", { class: "now-label", x, y: this.head - 12 }, "now"),
    ];
  }
}
