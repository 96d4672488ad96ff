// Pointing, dragging and zooming, for the charts that can be moved about.

import { html } from "./dom.js";

const LEAST_DRAG = 4;

/** Calls `pan(dx, dy)`, `zoom(factor, event)`, `hover(event)`, `leave()` and `pick(event)` of the handlers. */
export function listenForGestures(surface, handlers) {
  let [held, dragged] = [null, false];
  const release = () => {
    held = null;
    surface.classList.remove("dragging");
  };
  surface.addEventListener("pointerdown", (event) => {
    if (event.button === 0) [held, dragged] = [event, false];
  });
  surface.addEventListener("pointermove", (event) => {
    if (!event.buttons) release();
    if (!held) return handlers.hover(event);
    const [dx, dy] = [event.clientX - held.clientX, event.clientY - held.clientY];
    if (!dragged && Math.hypot(dx, dy) < LEAST_DRAG) return;
    if (!dragged) surface.setPointerCapture(event.pointerId);
    [held, dragged] = [event, true];
    surface.classList.add("dragging");
    handlers.leave();
    handlers.pan(dx, dy);
  });
  surface.addEventListener("pointerup", (event) => {
    if (held && !dragged) {
      handlers.hover(event); // a finger does not hover
      handlers.pick(event);
    }
    release();
  });
  surface.addEventListener("pointercancel", release);
  surface.addEventListener("pointerleave", (event) => event.pointerType === "touch" || handlers.leave());
  surface.addEventListener("dblclick", (event) => handlers.zoom(event.shiftKey ? 0.5 : 2, event));
  surface.addEventListener("wheel", (event) => turnWheel(event, handlers), { passive: false });
}

/** The bare wheel is left to scroll the page. A pinch on a touchpad arrives as the wheel with Ctrl. */
function turnWheel(event, handlers) {
  const scale = event.deltaMode ? 30 : 1;
  const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  handlers.leave();
  if (event.ctrlKey || event.metaKey) {
    handlers.zoom(Math.exp(Math.max(-0.5, Math.min(0.5, -event.deltaY * scale * 0.01))), event);
  } else if (sideways) {
    handlers.pan(-(event.deltaX || event.deltaY) * scale, 0);
  } else {
    return;
  }
  event.preventDefault();
}

/** Buttons for a chart that has `zoom(factor)` and `fit()`. */
export function zoomButtons(chart) {
  const button = (text, name, onclick) =>
    html("button", { type: "button", "aria-label": name, title: name, onclick }, text);
  return html(
    "div",
    { class: "buttons" },
    button("−", "Zoom out", () => chart.zoom(1 / 2)),
    button("+", "Zoom in", () => chart.zoom(2)),
    button("Fit", "Fit everything", () => chart.fit()),
  );
}

/** Whether the key was one of those that zoom. */
export function zoomByKey(chart, key) {
  if (key === "+" || key === "=") chart.zoom(2);
  else if (key === "-") chart.zoom(1 / 2);
  else if (key === "0") chart.fit();
  else return false;
  return true;
}
