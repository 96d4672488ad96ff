// Numbers for people, and text that must fit a space.

const USUAL = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function showNumber(value) {
  if (value === null) return "not finite";
  if (Math.abs(value) >= 1e15) return value.toExponential(3);
  return Math.abs(value) < 1e-9 ? "0" : (Math.abs(value) < 0.1 ? SMALL : USUAL).format(value);
}

/** A score, whose thousandths are of no interest once it is in the hundreds. */
export const showScore = (value) => showNumber(Math.abs(value) >= 100 ? Number(value.toFixed(2)) : value);

export const counted = (count, noun) => `${showNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** The least of 1, 2, 5, 10, 20 and so on, or their fractions, that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

export function multiples(step, from, to) {
  const first = Math.ceil(from / step - 1e-9);
  const count = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count, 1000) }, (_, index) => (first + index) * step);
}

const letterWidths = new Map();
let ruler;

/** In pixels, at a font size of 1. */
function letterWidth(letter) {
  if (!letterWidths.has(letter)) {
    ruler ??= document.createElement("canvas").getContext("2d");
    ruler.font = `500 100px ${getComputedStyle(document.body).fontFamily}`;
    letterWidths.set(letter, ruler.measureText(letter).width / 100);
  }
  return letterWidths.get(letter);
}

export const textWidth = (text, size) => [...text].reduce((sum, letter) => sum + letterWidth(letter) * size, 0);

/** The text, or its beginning, or nothing where too little of it would be left to mean anything. */
export function fitted(text, room, size) {
  let [used, kept] = [0, ""];
  for (const letter of text) {
    used += letterWidth(letter) * size;
    if (used > room) return kept.length >= 4 ? `${kept.trimEnd()}…` : "";
    if (used + size * 0.8 <= room) kept += letter;
  }
  return text;
}

/** As `fitted`, but as a list of lines: two, where they are allowed and hold more of the text. */
export function wrapped(text, room, size, twoLines) {
  const single = fitted(text, room, size);
  const words = twoLines && single !== text ? text.split(" ", 12) : [];
  for (let count = words.length - 1; count > 0; count--) {
    const first = words.slice(0, count).join(" ");
    const second = textWidth(first, size) <= room && fitted(text.slice(first.length + 1), room, size);
    if (second) return [first, second];
  }
  return single ? [single] : [];
}
