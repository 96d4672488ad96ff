// The tour, among the nodes that it passes over.

import { html } from "./dom.js";
import { zoomButtons } from "./gestures.js";
import { RouteMap } from "./map.js";
import { Tooltip } from "./tooltip.js";

function nodeCard(node, stop) {
  const facts = [
    ["Cluster", node.cluster],
    ["Stop", stop < 0 ? "not chosen" : String(stop + 1)],
  ];
  const list = facts.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
  return [html("strong", {}, node.id), node.label && html("p", {}, node.label), html("dl", {}, list)];
}

export function draw(host, { nodes, tour, geographic }, tools) {
  const chosen = new Map(tour.map((index) => [nodes[index].cluster, index]));
  for (const index of tour) nodes[index].lane = 0;
  const ties = nodes.flatMap((node, index) =>
    node.point && node.lane === undefined && chosen.has(node.cluster) ? [[chosen.get(node.cluster), index]] : [],
  );
  const lanes = [{ tasks: tour, bases: { destination: nodes[tour[0]].point } }];
  const plan = { tasks: nodes, lanes, legend: [], timed: true, hasResources: true, map: { geographic, ties } };
  const tooltip = new Tooltip();
  host.classList.add("tour-map");
  const map = new RouteMap(host, plan, {
    hover: (index, point) =>
      index === null ? tooltip.hide() : tooltip.show(nodeCard(nodes[index], tour.indexOf(index)), point),
    pick: (index) => {
      const members = nodes.flatMap((node, other) => (node.cluster === nodes[index]?.cluster ? [other] : []));
      map.select(index);
      map.mark(index === null ? null : new Set(members));
    },
  });
  map.surface.setAttribute("aria-label", "Map of the tour. The table gives the same stops as text.");
  tools.append(zoomButtons(map));
}
