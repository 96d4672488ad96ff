// The part of the page's address that says what is shown.

export function addressOf(place) {
  return `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value !== undefined))}`;
}

export function go(place) {
  location.hash = addressOf(place);
}
