// The viewer on the site: its frames come from files, loaded on demand. It follows viewer.js.

const FILES_KEPT = 12;
const unpackText = (text) => unpack(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)));

function loadBatch(src) {
  return new Promise((resolve, reject) => {
    const script = add(document.head, "script", "", { src });
    script.onload = script.onerror = () => {
      script.remove();
      if (script.dataset.batch) resolve(unpackText(script.dataset.batch));
      else reject(new Error("Check the connection, and try again."));
    };
  });
}

async function mountExplorer(figure) {
  const { outline, start, opening, order, chunk, files } = JSON.parse(figure.dataset.reel);
  const loaded = new Map();
  const rank = (places) =>
    order.reduce((sum, index) => sum * outline.controls[index].texts.length + places[index], 0);

  async function draw(settings) {
    const file = files[Math.floor(rank(settings[0]) / chunk)];
    if (!loaded.has(file)) loaded.set(file, await loadBatch(file));
    const { frames, stages } = loaded.get(file);
    for (const old of loaded.keys()) if (loaded.size > FILES_KEPT) loaded.delete(old);
    const here = settings.filter((places) => frames[places]);
    return { stages, frames: Object.fromEntries(here.map((places) => [places, frames[places]])) };
  }

  const source = { opening: await unpackText(opening), draw, overdue: "Loading the picture…" };
  mountViewer(figure, outline, start, source);
}

document.querySelectorAll(".explorer[data-reel]").forEach(mountExplorer);
