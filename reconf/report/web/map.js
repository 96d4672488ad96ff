// The tasks' locations, with each resource's route through them in order. There are no tiles: it needs no network.

import { Shapes, box, clamp, disc, greatest, html, keepDrawn, px, smallest, svg } from "./dom.js";
import { listenForGestures, zoomByKey } from "./gestures.js";
import { lineOf, taskFill, taskLine } from "./palette.js";
import { roundStep, showNumber } from "./text.js";

const KM_A_DEGREE = 111.195;
const MOST_NUMBERED = 120;

/** To a plane with north up. Latitudes and longitudes become kilometres, true around their middle. */
function projection(points, geographic) {
  if (!geographic) return ([x, y]) => [x, -y];
  const latitudes = points.map((point) => point[1]);
  const narrowing = Math.max(0.05, Math.cos(((smallest(latitudes) + greatest(latitudes)) * Math.PI) / 360));
  const eastOfFirst = (long) => ((long - points[0][0] + 540) % 360) - 180; // across the date line too
  return ([long, lat]) => [eastOfFirst(long) * narrowing * KM_A_DEGREE, -lat * KM_A_DEGREE];
}

/** The places that a lane passes, each with its task, or with none at a base. */
function routeOf(plan, lane, project) {
  const base = (name) => (lane.bases?.[name] ? [{ at: project(lane.bases[name]) }] : []);
  const visits = lane.tasks.flatMap((index, place) => {
    const task = plan.tasks[index];
    const stop = task.point ? [{ at: project(task.point), index, number: place + 1 }] : [];
    return [...(task.reload ? base("reload") : []), ...stop];
  });
  return visits.length ? [...base("origin"), ...visits, ...base("destination")] : [];
}

export class RouteMap {
  #marked = null;
  #selected = null;

  /** `events` are those of the Gantt chart. */
  constructor(host, plan, events) {
    const points = plan.tasks.map((task) => task.point).filter(Boolean);
    const project = projection(points, plan.map.geographic);
    [this.plan, this.project] = [plan, project];
    this.routes = plan.lanes.map((lane) => (lane.table ? [] : routeOf(plan, lane, project)));
    const leftOut = plan.tasks.flatMap((task, index) =>
      task.point && task.lane === undefined ? [{ at: project(task.point), index }] : [],
    );
    this.places = [...this.routes.flat(), ...leftOut];
    this.surface = html("div", {
      class: "map",
      tabindex: 0,
      role: "img",
      "aria-label": "Map of the tasks. The work lists give the same routes as text.",
      onkeydown: (event) => event.ctrlKey || event.metaKey || zoomByKey(this, event.key),
    });
    host.append(this.surface);
    const [xs, ys] = [0, 1].map((axis) => this.places.map(({ at }) => at[axis]));
    this.size = [xs, ys].map((values) => greatest(values) - smallest(values));
    this.middle = [xs, ys].map((values) => (greatest(values) + smallest(values)) / 2);
    [this.centre, this.magnified] = [this.middle, 1];
    this.redraw = keepDrawn(this.surface, () => this.#draw());
    listenForGestures(this.surface, {
      pan: (dx, dy) => this.#move(-dx, -dy),
      zoom: (factor, event) => this.zoom(factor, this.#offset(event)),
      hover: (event) => events.hover(this.#taskAt(event), event),
      leave: () => events.hover(null),
      pick: (event) => events.pick(this.#taskAt(event)),
    });
  }

  fit() {
    [this.centre, this.magnified] = [this.middle, 1];
    this.redraw();
  }

  /** About a point, given in pixels from the centre. */
  zoom(factor, [dx, dy] = [0, 0]) {
    this.#move(dx, dy);
    this.magnified = clamp(this.magnified * factor, 1, 2000);
    this.#move(-dx, -dy);
    if (this.magnified === 1) this.fit();
  }

  mark(tasks) {
    this.#marked = tasks;
    this.redraw();
  }

  select(task) {
    this.#selected = task;
    this.redraw();
  }

  reveal(task) {
    const place = this.places.find(({ index }) => index === task);
    if (place && this.magnified > 1) this.centre = place.at;
    this.redraw();
  }

  #scale() {
    const { clientWidth, clientHeight } = this.surface;
    const fitting = Math.min((clientWidth - 56) / this.size[0], (clientHeight - 56) / this.size[1]);
    return (Number.isFinite(fitting) ? fitting : 100) * this.magnified;
  }

  #move(...pixels) {
    this.centre = this.centre.map((value, axis) => value + pixels[axis] / this.#scale());
    this.redraw();
  }

  #offset({ clientX, clientY }) {
    const { left, top, width, height } = this.surface.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  #taskAt(event) {
    const scale = this.#scale();
    const [x, y] = this.#offset(event).map((pixels, axis) => this.centre[axis] + pixels / scale);
    let [nearest, least] = [null, 12 / scale];
    for (const { at, index } of this.places) {
      const distance = Math.hypot(at[0] - x, at[1] - y);
      if (index !== undefined && distance < least) [nearest, least] = [index, distance];
    }
    return nearest;
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.surface;
    const scale = this.#scale();
    const screen = ({ at }) => [
      width / 2 + (at[0] - this.centre[0]) * scale,
      height / 2 + (at[1] - this.centre[1]) * scale,
    ];
    const inSight = this.places.filter((place) => {
      const [x, y] = screen(place);
      return x > -10 && y > -10 && x < width + 10 && y < height + 10;
    });
    const legs = this.plan.timed && this.plan.hasResources ? this.#legs(screen) : [];
    const picture = [this.#ties(screen), legs, this.#stops(inSight, screen), this.#scaleBar(scale, height)];
    this.surface.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${height}` }, picture));
  }

  /** Thin lines between tasks that belong together. */
  #ties(screen) {
    const shapes = new Shapes();
    for (const pair of this.plan.map.ties ?? []) {
      const ends = pair.map((index) => screen({ at: this.project(this.plan.tasks[index].point) }).map(px).join(" "));
      shapes.add(this.#marked && !this.#marked.has(pair[0]) ? "tie faded" : "tie", `M${ends.join("L")}`);
    }
    return shapes.nodes();
  }

  #legs(screen) {
    const shapes = new Shapes();
    this.routes.forEach((route, lane) => {
      const faded = this.#marked && !route.some(({ index }) => this.#marked.has(index)) ? " faded" : "";
      route.slice(1).forEach((place, before) => {
        const [[x0, y0], [x1, y1]] = [screen(route[before]), screen(place)];
        const kind = place.index === undefined || route[before].index === undefined ? "leg base-leg" : "leg";
        shapes.add(kind + faded, `M${px(x0)} ${px(y0)}L${px(x1)} ${px(y1)}`, lineOf(lane));
        const length = Math.hypot(x1 - x0, y1 - y0);
        if (length < 40) return;
        const [u, v] = [(4 * (x1 - x0)) / length, (4 * (y1 - y0)) / length];
        const corners = [u, v, -u - v, u - v, v - u, -u - v].map((shift, at) =>
          px((at % 2 ? y0 + y1 : x0 + x1) / 2 + shift),
        );
        shapes.add(`arrow${faded}`, `M${corners.join(" ")}z`, lineOf(lane));
      });
    });
    return shapes.nodes();
  }

  #stops(places, screen) {
    const [stops, marks, numbers] = [new Shapes(), new Shapes(), []];
    const isMarked = ({ index }) => index !== undefined && (!this.#marked || this.#marked.has(index));
    const count = places.filter(isMarked).length;
    const small = count > 1000 ? 2.5 : count > 300 ? 3.5 : 4.5;
    const spots = this.plan.timed && count <= MOST_NUMBERED ? places.filter(isMarked).map(screen) : [];
    const hasRoom = (x, y) => spots.filter((spot) => Math.hypot(spot[0] - x, spot[1] - y) < 14).length === 1;
    for (const place of places) {
      const [x, y] = screen(place);
      const task = this.plan.tasks[place.index];
      const faded = isMarked(place) ? "" : " faded";
      const numbered = place.number && !faded && hasRoom(x, y);
      const radius = numbered ? 8.5 : faded ? 3 : small;
      if (!task) marks.add("base", box(x - 6.5, y - 6.5, 13, 13, 2));
      else if (task.lane === undefined) stops.add(`missed${faded}`, disc(x, y, radius));
      else stops.add(`stop${faded}`, disc(x, y, radius), (numbered ? taskFill : taskLine)(this.plan, task));
      if (numbered) numbers.push(svg("text", { class: "stop-number", x: px(x), y: px(y) }, place.number));
      if (task && place.index === this.#selected) marks.add("selected", disc(x, y, radius + 3));
    }
    return [stops.nodes(), numbers, marks.nodes()];
  }

  #scaleBar(scale, height) {
    const length = roundStep(50 / scale);
    const name = `${showNumber(length)}${this.plan.map.geographic ? " km" : ""}`;
    return [
      svg("path", { class: "scale", d: `M14 ${height - 18}v5h${px(length * scale)}v-5` }),
      svg("text", { class: "scale-name", x: 19, y: height - 23 }, name),
    ];
  }
}
