// A Gantt chart that can be zoomed, panned, pointed at and walked through with the keyboard.

import { clamp, greatest, html, keepDrawn } from "./dom.js";
import { Folding, commonlyClosed } from "./folding.js";
import { axisHeight, drawGantt } from "./gantt-drawing.js";
import { layOut, paginate, unfolded } from "./gantt-layout.js";
import { listenForGestures, zoomByKey } from "./gestures.js";
import { textWidth } from "./text.js";

const PRINTED = { width: 1150, firstHeight: 490, height: 700 }; // fits A4 and Letter, lying down
const MOST_FOLDED_AT_FIRST = 30;
const REACH = 4; // pixels beside a bar that still point at it

export class Gantt {
  #marked = null;
  #selected = null;
  #cursor = null; // the bar that the keyboard is on

  /** `events` has `hover(task, point)` and `pick(task)`; a task is an index, or null for none. */
  constructor(host, plan, clock, events, shown = plan.lanes) {
    const lanes = unfolded(plan, shown);
    Object.assign(this, { host, plan, clock, events, layout: layOut(plan, lanes) });
    this.folds = new Folding(commonlyClosed(plan), plan.span);
    this.#setAxis(this.folds.saving > 0.2 && this.folds.count <= MOST_FOLDED_AT_FIRST);
    this.namesWidth =
      greatest(
        lanes.map((lane) => textWidth(lane.name, 12.5)),
        30,
      ) + (plan.map ? 40 : 26);
    this.surface = html("div", { class: "gantt-surface" });
    const height = `${this.layout.height + axisHeight(clock)}px`;
    this.scroller = html(
      "div",
      {
        class: "gantt",
        tabindex: 0,
        role: "application",
        "aria-label": "Gantt chart. Arrow keys go from task to task, and plus and minus zoom.",
        onscroll: () => this.redraw(),
        onkeydown: (event) => this.#press(event),
        onblur: () => events.hover(null),
      },
      html("div", { style: { height } }, this.surface),
    );
    this.pages = html("div", { class: "gantt-pages" });
    host.append(this.scroller, this.pages);
    this.redraw = keepDrawn(this.scroller, () => this.#draw());
    listenForGestures(this.surface, {
      pan: (dx, dy) => this.#pan(dx, dy),
      zoom: (factor, event) => this.zoom(factor, this.axis.position(this.locate(event).time)),
      hover: (event) => events.hover(this.locate(event).bar?.index ?? null, event),
      leave: () => events.hover(null),
      pick: (event) => {
        this.#cursor = this.locate(event).bar;
        events.pick(this.#cursor?.index ?? null);
      },
    });
  }

  /** Whether time in which all resources are closed is folded away. */
  fold(folded) {
    const times = [this.from, this.to].map(this.axis.time);
    const fitted = this.to - this.from >= (this.whole[1] - this.whole[0]) * 0.999;
    this.#setAxis(folded);
    this.#show(...(fitted ? this.whole : times.map(this.axis.position)));
  }

  fit() {
    this.#show(...this.whole);
  }

  zoom(factor, about = this.#centre()) {
    const finest = this.clock.dated ? 10 / this.clock.unitSeconds : Math.max(0.02, Math.abs(this.to) * 1e-9);
    const bounded = Math.min(factor, Math.max(1, (this.to - this.from) / finest));
    this.#show(about - (about - this.from) / bounded, about + (this.to - about) / bounded);
  }

  /** Fades all but a set of tasks, or with null none. */
  mark(tasks) {
    this.#marked = tasks;
    this.redraw();
  }

  select(task) {
    this.#selected = task;
    this.redraw();
  }

  /** Brings a task into view, and close enough to be seen. */
  reveal(task) {
    const bar = this.layout.rows.flatMap((row) => row.bars).find(({ index }) => index === task);
    if (!bar) return;
    const length = this.axis.position(bar.end) - this.axis.position(bar.start);
    this.#cursor = bar;
    if (length > 0 && length * this.#scale() < 24) this.zoom(80 / (length * this.#scale()));
    this.#scrollTo(bar);
  }

  /** The time, the lane and the bar under a pointer. */
  locate({ clientX, clientY }) {
    const [view, frame] = [this.#view(), this.scroller.getBoundingClientRect()];
    const [x, y] = [clientX - frame.left - view.gutter, clientY - frame.top - axisHeight(this.clock)];
    const [at, top] = [this.from + Math.max(0, x) / this.#scale(), y + view.top];
    const covers = (item) => top >= item.top - 1 && top <= item.top + item.height + 1;
    const row = x >= 0 && y >= 0 ? this.layout.rows.find(covers) : undefined;
    const outside = (start, end) =>
      Math.max(0, this.axis.position(start) - at, at - this.axis.position(end)) * this.#scale();
    // A brief task counts for more than the long setup of the next one beside it.
    const distance = (bar) => Math.min(outside(bar.start, bar.end) + REACH / 2, outside(...bar.task.times.slice(1, 3)));
    const near = (row?.bars ?? []).filter((bar) => covers(bar) && outside(bar.start, bar.end) <= REACH);
    return {
      time: this.axis.time(at),
      lane: row?.lane,
      bar: near.sort((a, b) => distance(a) - distance(b))[0] ?? null,
    };
  }

  /** Where a time is in the window, or the chart's left edge if it lies before that. */
  screenX(time) {
    const position = Math.max(this.axis.position(time), this.from);
    return this.scroller.getBoundingClientRect().left + this.#view().gutter + (position - this.from) * this.#scale();
  }

  /** Where a height of the layout is in the window. */
  screenY(top) {
    return this.scroller.getBoundingClientRect().top + axisHeight(this.clock) + top - this.scroller.scrollTop;
  }

  /** Takes up the view of a chart that this one replaces. */
  resume(other, scrollTop) {
    const fitted = other.to - other.from >= (other.whole[1] - other.whole[0]) * 0.999;
    this.#setAxis(other.folded);
    this.#show(...(fitted ? this.whole : [other.from, other.to].map(other.axis.time).map(this.axis.position)));
    this.scroller.scrollTop = scrollTop;
  }

  /** Draws every lane for the present stretch of time, in pieces that fit a page. */
  preparePrint() {
    const view = { ...this.#view(PRINTED.width), selected: null };
    const pages = paginate(this.layout, PRINTED.firstHeight, PRINTED.height);
    const pictures = pages.map(([top, bottom]) =>
      drawGantt(this.plan, this.clock, this.layout, { ...view, top, bottom }),
    );
    this.pages.replaceChildren(...pictures);
  }

  /** `from`, `to` and `whole` are positions on this axis. */
  #setAxis(folded) {
    this.folded = folded;
    this.axis = folded ? this.folds : new Folding([], this.plan.span);
    const [first, last] = this.plan.span.map(this.axis.position);
    const margin = (last - first) * 0.008;
    this.whole = [first - margin, last + margin];
    [this.from, this.to] = this.whole;
  }

  #view(width = this.scroller.clientWidth) {
    const top = this.scroller.scrollTop;
    const bottom = top + this.scroller.clientHeight - axisHeight(this.clock);
    const gutter = Math.round(Math.min(this.namesWidth, 220, width * 0.3));
    const { from, to, axis } = this;
    return { from, to, axis, top, bottom, width, gutter, marked: this.#marked, selected: this.#selected };
  }

  #scale() {
    const { width, gutter } = this.#view();
    return (width - gutter) / (this.to - this.from);
  }

  #centre() {
    const start = this.axis.position(this.plan.tasks[this.#selected]?.times?.[1] ?? NaN);
    return start >= this.from && start <= this.to ? start : (this.from + this.to) / 2;
  }

  #draw() {
    this.surface.replaceChildren(drawGantt(this.plan, this.clock, this.layout, this.#view()));
  }

  #show(from, to) {
    const [first, last] = this.whole;
    const length = Math.min(to - from, last - first);
    this.from = clamp(from, first, last - length);
    this.to = this.from + length;
    this.redraw();
  }

  #pan(dx, dy) {
    this.scroller.scrollTop -= dy;
    this.#show(this.from - dx / this.#scale(), this.to - dx / this.#scale());
  }

  #scrollTo(bar) {
    const { top, bottom } = this.#view();
    if (bar.top < top || bar.top + bar.height > bottom) this.scroller.scrollTop = bar.top - (bottom - top) / 2;
    const [start, end] = [bar.start, bar.end].map(this.axis.position);
    const [middle, half] = [(start + end) / 2, (this.to - this.from) / 2];
    if (start < this.from || end > this.to) this.#show(middle - half, middle + half);
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (zoomByKey(this, event.key)) return event.preventDefault();
    const bar = event.key.startsWith("Arrow") && this.#neighbour(event.key);
    if (!bar) return;
    event.preventDefault();
    this.#cursor = bar;
    this.#scrollTo(bar);
    this.events.pick(bar.index);
    this.events.hover(bar.index, { clientX: this.screenX(bar.start), clientY: this.screenY(bar.top + bar.height / 2) });
  }

  #neighbour(key) {
    const rows = this.layout.rows.filter((row) => row.bars.length);
    const here = this.#cursor;
    if (!here) return rows[0]?.bars[0];
    const at = rows.findIndex((row) => row.bars.includes(here));
    const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
    if (key === "ArrowLeft" || key === "ArrowRight") return rows[at].bars[rows[at].bars.indexOf(here) + step];
    const distance = (bar) => Math.abs(bar.start - here.start);
    return rows[at + step]?.bars.reduce((best, bar) => (distance(bar) < distance(best) ? bar : best));
  }
}
