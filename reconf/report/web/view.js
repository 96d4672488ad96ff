// Puts the pictures of a view on its page.

export function showPictures(drawers) {
  const data = JSON.parse(document.getElementById("pictures").textContent);
  drawers.forEach((draw, number) => {
    const section = document.getElementById(`picture-${number}`);
    draw(section.querySelector(".chart"), data[number], section.querySelector(".tools"));
  });
  document.getElementById("print").addEventListener("click", () => print());
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const list of folded) list.open = true;
  });
  addEventListener("afterprint", () => folded.forEach((list) => (list.open = false)));
}
