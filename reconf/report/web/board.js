// For a plan without times: a card for each resource, holding its tasks.

import { html } from "./dom.js";
import { taskFill } from "./palette.js";
import { counted } from "./text.js";

export class Board {
  #chips = new Map();

  /** `events` are those of the Gantt chart. */
  constructor(host, plan, events, lanes = plan.lanes) {
    const chip = (index) => {
      const task = plan.tasks[index];
      const classes = ["chip", task.broken && "is-broken", task.locked && "is-locked", task.moved && "is-moved"];
      const node = html(
        "button",
        {
          type: "button",
          class: classes.filter(Boolean).join(" "),
          style: { backgroundColor: taskFill(plan, task) },
          onpointermove: (event) => events.hover(index, event),
          onpointerleave: () => events.hover(null),
          onfocus: () => {
            const { left, bottom } = node.getBoundingClientRect();
            events.hover(index, { clientX: left, clientY: bottom - 10 });
          },
          onblur: () => events.hover(null),
          onclick: () => events.pick(index),
        },
        html("b", {}, task.id),
        task.label && task.label !== task.id && ` ${task.label}`,
      );
      this.#chips.set(node, index);
      return node;
    };
    const card = (lane) =>
      html(
        "article",
        {},
        html("h3", {}, lane.name, html("small", {}, counted(lane.tasks.length, "task"))),
        html("div", { class: "chips" }, lane.tasks.map(chip)),
      );
    host.append(html("div", { class: "board" }, lanes.map(card)));
  }

  mark(tasks) {
    for (const [node, index] of this.#chips) node.classList.toggle("faded", Boolean(tasks) && !tasks.has(index));
  }

  select(task) {
    for (const [node, index] of this.#chips) node.classList.toggle("is-selected", index === task);
  }

  reveal(task) {
    for (const [node, index] of this.#chips) if (index === task) node.scrollIntoView({ block: "nearest" });
  }
}
