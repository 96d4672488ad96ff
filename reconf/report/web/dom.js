// Builds elements. Strings among the children become text nodes, so no data is ever parsed as markup.

const SVG_SPACE = "http://www.w3.org/2000/svg";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === null) continue;
    // A style attribute is refused by the page's content security policy; setting properties is not.
    if (name === "style") Object.assign(node.style, value);
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG_SPACE, tag), attributes, children);
}

/** Gathers outlines that look alike into one path, which keeps a chart of thousands of shapes to a few nodes. */
export class Shapes {
  #paths = new Map();

  add(classes, outline, colour) {
    const key = `${classes}|${colour}`;
    if (!this.#paths.has(key)) this.#paths.set(key, { classes, colour, outlines: [] });
    this.#paths.get(key).outlines.push(outline);
  }

  nodes() {
    return [...this.#paths.values()].map(({ classes, colour, outlines }) =>
      svg("path", { class: classes, color: colour, d: outlines.join("") }),
    );
  }
}

export const px = (value) => Math.round(value * 10) / 10;

export function box(x, y, width, height, radius = 0) {
  const [w, h, r] = [px(width), px(height), radius];
  if (!r || w < 3 * r || h < 3 * r) return `M${px(x)} ${px(y)}h${w}v${h}h${-w}z`;
  const [across, down] = [px(w - 2 * r), px(h - 2 * r)];
  return (
    `M${px(x + r)} ${px(y)}h${across}q${r} 0 ${r} ${r}v${down}q0 ${r} ${-r} ${r}` +
    `h${-across}q${-r} 0 ${-r} ${-r}v${-down}q0 ${-r} ${r} ${-r}z`
  );
}

export function disc(x, y, r) {
  return `M${px(x - r)} ${px(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;
}

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const greatest = (values, least = -Infinity) => values.reduce((a, b) => Math.max(a, b), least);
export const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

/** Draws now, and again whenever the host's width changes. Gives a function that asks for one more drawing. */
export function keepDrawn(host, draw) {
  let pending = false;
  let width = host.clientWidth;
  const request = () => {
    if (pending) return;
    pending = true;
    requestAnimationFrame(() => {
      pending = false;
      if (host.clientWidth) draw();
    });
  };
  new ResizeObserver(() => {
    if (host.clientWidth !== width) request();
    width = host.clientWidth;
  }).observe(host);
  draw();
  return request;
}
