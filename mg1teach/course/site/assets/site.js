// What is too wide for the screen scrolls sideways, and then the keyboard must reach it.
const scrollers = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const box = target.closest(".formula, .inline, .table, pre");
    if (!box) continue;
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
  }
});
for (const part of document.querySelectorAll(".formula, .inline, math, .table, pre")) {
  scrollers.observe(part);
}

// The search and the list of contents fold away once they have been used.
for (const menu of document.querySelectorAll("nav details")) {
  addEventListener("click", ({ target }) => {
    if (!menu.contains(target) || target.closest("a")) menu.open = false;
  });
  menu.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
}

// Pictures and formulas take up their room after a link has landed, and push its target away.
// So the target is held in view until the reader does anything. Going back keeps the old place.
if (location.hash && performance.getEntriesByType("navigation")[0]?.type === "navigate") {
  const keeper = new ResizeObserver(() => document.querySelector(":target")?.scrollIntoView());
  const release = () => keeper.disconnect();
  keeper.observe(document.body);
  for (const kind of ["wheel", "pointerdown", "keydown"]) addEventListener(kind, release, { once: true });
  addEventListener("load", () => setTimeout(release, 3000));
}
