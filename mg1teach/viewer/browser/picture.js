// The picture of an explorer: a stage's scenery, and one frame's marks on top of it.

const NARROW = 560; // Pixels. A picture narrower than this has its tiles stacked.
const LEAST_ZOOM = 0.8; // Pixels to the point. Below this, small print cannot be read.
const PICTURE_STYLE = `<style>
  div { position: relative; min-width: 0; background: white; }
  svg { display: block; width: 100%; stroke-linejoin: round; user-select: none; }
  svg + svg { position: absolute; inset: 0; will-change: transform; }
  text { text-rendering: geometricPrecision; white-space: pre; }
  text[style*="DejaVu Sans'"] { font-family: "DejaVu Sans", Verdana, sans-serif !important; }
  section { display: flex; margin: auto; }
  p { margin: 0.5em 0 0; font-size: 0.8em; font-style: italic; }
</style>`;

// A tile may still be too small to read. It opens whole, and `button` enlarges it, to be swiped.
function mountPicture(host, button, [width, height]) {
  const root = host.attachShadow({ mode: "open" }); // So that no two pictures share an id.
  let frame, stage, narrow, layers;
  let whole = true;

  const breadth = ([, , across, , , axis]) => across + (axis?.[1] ?? 0);

  // A stacked tile says where it stood, and has beside it any axis that it shared.
  function tile(piece) {
    const [left, top, across, down, name, axis] = piece;
    const strip = ([from, wide]) => {
      const svg = `<svg viewBox="${from} ${top} ${wide} ${down}" aria-hidden="true">`;
      return `<div style="flex: ${wide}">${svg}${stage?.scenery ?? ""}</svg>${svg}</svg></div>`;
    };
    const [least, most] = [whole ? 0 : LEAST_ZOOM, 1.15].map((zoom) => zoom * breadth(piece));
    const room = narrow ? `min-width: ${least}px; max-width: ${most}px` : "";
    const strips = (axis ? strip(axis) : "") + strip([left, across]);
    return `${name ? `<p>${name}</p>` : ""}<section style="${room}">${strips}</section>`;
  }

  function build() {
    const tiles = narrow && stage?.tiles.length ? stage.tiles : [[0, 0, width, height]];
    root.innerHTML = PICTURE_STYLE + tiles.map(tile).join("");
    layers = root.querySelectorAll("svg + svg");
    button.hidden = !narrow || tiles.every((piece) => LEAST_ZOOM * breadth(piece) <= host.clientWidth);
    button.textContent = whole ? "Enlarge" : "Swipe for more, or tap here to see it all";
  }

  function show(next) {
    frame = next;
    if (frame.stage !== stage) {
      stage = frame.stage;
      build();
    }
    for (const layer of layers) layer.innerHTML = frame.marks;
  }

  const watcher = new ResizeObserver(() => {
    if (host.clientWidth && narrow !== host.clientWidth < NARROW) {
      narrow = host.clientWidth < NARROW;
      requestAnimationFrame(refit);
    }
  });
  function refit() {
    build();
    if (frame) show(frame);
    if (narrow) host.tabIndex = 0; // It may scroll sideways, and the keyboard must reach it.
    else host.removeAttribute("tabindex");
  }

  button.addEventListener("click", () => {
    whole = !whole;
    refit();
  });
  narrow = false;
  build();
  watcher.observe(host);
  return { show, close: () => watcher.disconnect() };
}
