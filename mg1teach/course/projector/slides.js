// A notebook as slides, by the `slideshow` metadata of its cells. The cells stay JupyterLab's own.
while (!window.jupyterapp) await new Promise((resume) => setTimeout(resume, 50));
const { commands, shell, restored } = window.jupyterapp;

const PICTURE_WIDTHS = [1160, 1100, 1040, 980, 920, 860];
const CLICKER = { PageDown: 1, PageUp: -1 };
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Home: -Infinity, End: Infinity };
const decks = new Map();
const dealt = new WeakSet();
let following = false; // Whether a link on a slide has just been clicked.

const sourceOf = (cell) => cell.model.sharedModel.source;

/** A cell's slide type. For "-", JupyterLab's property inspector writes an empty one. */
function kindOf(cell) {
  const kind = cell.model.getMetadata("slideshow")?.slide_type;
  return kind === "" ? "-" : kind;
}

/** Keep a formula on one line with the punctuation that touches it. */
function bindPunctuation(node) {
  for (const formula of node.querySelectorAll(":not(.mg1-bound) > mjx-container:not([display])")) {
    const [before, after] = [formula.previousSibling, formula.nextSibling];
    const opening = before?.nodeType === Node.TEXT_NODE && before.data.match(/[(\[“‘]+$/)?.[0];
    const closing = after?.nodeType === Node.TEXT_NODE && after.data.match(/^[.,;:!?)\]”’%]+/)?.[0];
    if (!opening && !closing) continue;
    if (opening) before.data = before.data.slice(0, -opening.length);
    if (closing) after.data = after.data.slice(closing.length);
    const bound = Object.assign(document.createElement("span"), { className: "mg1-bound" });
    formula.replaceWith(bound);
    bound.append(opening || "", formula, closing || "");
  }
}

/** One stop for each press: the cells of its screen, and how many of them show by then. */
function stopsOf(cells) {
  const stops = [];
  let screen = null;
  let section = "";
  for (const cell of cells) {
    const kind = kindOf(cell);
    const heading = cell.model.type === "markdown" && sourceOf(cell).match(/^## ([^$\n]*?)(<a .*)?$/m);
    if (heading) section = heading[1];
    if (!["slide", "subslide", "fragment", "-"].includes(kind)) continue;
    if (!screen || kind.endsWith("slide")) screen = { number: (screen?.number ?? 0) + 1, section, cells: [] };
    screen.cells.push(cell);
    if (kind === "-" && screen.cells.length > 1) stops.at(-1).shown += 1;
    else stops.push({ screen, shown: screen.cells.length });
  }
  return stops;
}

/** How many stops a key moves by, unless it belongs to whatever has the focus. */
function stepFor({ key, target, shiftKey, ctrlKey, altKey, metaKey }) {
  if (ctrlKey || altKey || metaKey) return 0;
  if (key in CLICKER) return CLICKER[key];
  if (target.closest(".cm-editor, .jp-Dialog, textarea, select, input:not([type=range])")) return 0;
  if (key === " ") return target.closest("button, summary") ? 0 : shiftKey ? -1 : 1;
  return target.closest("input, [role=slider]") ? 0 : (ARROWS[key] ?? 0);
}

class Deck {
  constructor(panel) {
    this.panel = panel;
    this.node = panel.content.node;
    this.content = this.node.querySelector(".jp-WindowedPanel-viewport");
    this.memory = `mg1-slide:${panel.context.path}`;
    this.footer = this.node.appendChild(document.createElement("footer"));
    this.footer.className = "mg1-footer";
    this.footer.innerHTML = `<span class="mg1-place"></span>
      <button class="mg1-run">Run the code up to here</button>
      <button aria-label="Back">‹</button><span class="mg1-counter" role="status"></span>
      <button aria-label="Forward">›</button>`;
    const [run, back, forward] = this.footer.querySelectorAll("button");
    run.onclick = () => this.run();
    back.onclick = () => this.step(-1);
    forward.onclick = () => this.step(1);
    this.node.addEventListener("click", (event) => this.follow(event), true);

    // A stray key or double click must not reach JupyterLab, which would edit the lesson.
    const outsideEditors = (event) => event.target.closest(".cm-editor") || event.stopPropagation();
    this.node.addEventListener("keydown", outsideEditors);
    this.node.addEventListener("dblclick", outsideEditors, true);

    panel.addClass("mg1-deck");
    const watcher = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    watcher.observe(this.node);
    watcher.observe(this.content);
    // JupyterLab may render a cell's Markdown after its screen has come up.
    const tidy = () => {
      this.unfold();
      bindPunctuation(this.content);
    };
    new MutationObserver(tidy).observe(this.content, { childList: true, subtree: true });
    this.go(Number(sessionStorage.getItem(this.memory)));
    tidy();
  }

  /** Back, from where a link has led, returns to the link. */
  step(by) {
    if (by !== -1 || this.at !== this.landing) return this.go(this.at + by);
    this.landing = null;
    history.back();
  }

  /** Note this stop in the browser's history, as a link is clicked. */
  follow(event) {
    const link = event.target.closest(".jp-MarkdownOutput a");
    if (link?.origin !== location.origin) return;
    history.replaceState({ memory: this.memory, at: this.at }, "");
    following = link.pathname !== location.pathname;
    if (following) return;
    event.preventDefault();
    event.stopPropagation();
    this.seek(link.hash);
  }

  /** Go to the cell or the heading that a link names, or if it is on no slide, to the stop before. */
  seek(fragment) {
    const name = decodeURIComponent(fragment.slice(1));
    const cells = this.panel.content.widgets;
    const headings = (cell) =>
      [...sourceOf(cell).matchAll(/^#+ (.*?)(?=<a |$)|<a id="(.*?)"/gm)].map(([, text, id]) => id ?? text.replaceAll(" ", "-"));
    const target = cells.findIndex((cell) => name === `cell-id=${cell.model.id}` || headings(cell).includes(name));
    if (target < 0) return;
    if (history.state?.memory === this.memory) history.pushState({}, "");
    const stops = stopsOf(cells);
    const onSlide = stops.findIndex(({ screen, shown }) => screen.cells.slice(0, shown).includes(cells[target]));
    const before = stops.findLastIndex(({ screen, shown }) => cells.indexOf(screen.cells[shown - 1]) < target);
    this.go(onSlide < 0 ? before : onSlide);
    this.landing = history.length > 1 ? this.at : null;
  }

  /** Run what alive.js has left because it is not the course's, down to the end of this screen. */
  async run() {
    document.activeElement?.blur();
    const cells = this.panel.content.widgets;
    for (const cell of cells.slice(0, cells.indexOf(this.screen.cells.at(-1)) + 1)) {
      if (!cell.hasClass("mg1-unrun")) continue;
      const reply = await cell.constructor.execute(cell, this.panel.sessionContext);
      if (reply?.content.status !== "error") continue;
      cell.addClass("mg1-unrun");
      const message = `${reply.content.ename}: ${reply.content.evalue}`;
      return commands.execute("apputils:notify", { message, type: "error", options: { autoClose: 15000 } });
    }
  }

  go(wanted) {
    const cells = this.panel.content.widgets;
    const stops = stopsOf(cells);
    this.at = Math.max(0, Math.min(stops.length - 1, wanted));
    sessionStorage.setItem(this.memory, this.at);
    const { screen, shown } = stops[this.at];
    for (const cell of cells) {
      const place = screen.cells.indexOf(cell);
      if (place < 0) delete cell.node.dataset.slide;
      else cell.node.dataset.slide = place < shown ? "shown" : "waiting";
      cell.toggleClass("mg1-output-only", cell.model.type === "code" && /^explore\./.test(sourceOf(cell)));
    }
    const title = sourceOf(stops[0].screen.cells[0]).match(/^# (.*)/)?.[1];
    const place = screen.number > 1 ? [title, screen.section].filter(Boolean) : [];
    this.footer.querySelector(".mg1-place").textContent = place.join("  ›  ");
    this.footer.querySelector(".mg1-counter").textContent = `${screen.number} / ${stops.at(-1).screen.number}`;
    this.footer.style.setProperty("--mg1-progress", `${(100 * (this.at + 1)) / stops.length}%`);
    document.activeElement?.blur();
    if (screen.cells[0] !== this.screen?.cells[0]) this.widths = PICTURE_WIDTHS;
    this.screen = screen;
    this.unfolded = new WeakSet();
    this.unfold();
    this.fit();
  }

  /** An answer that took a press of its own is open. One beside its question stays folded. */
  unfold() {
    let pressed = false;
    for (const [place, cell] of this.screen.cells.entries()) {
      pressed ||= kindOf(cell) === "fragment";
      const details = cell.node.querySelector(".jp-MarkdownOutput details");
      if (details && (pressed || place === 0) && !this.unfolded.has(details)) {
        details.open = true;
        this.unfolded.add(details);
      }
    }
  }

  /** Fill the window. A screen that is too tall narrows its picture and then, if need be, shrinks. */
  fit() {
    const { style, clientWidth, clientHeight } = this.node;
    if (!clientHeight) return;
    style.setProperty("--mg1-scale", Math.min(clientWidth / 1280, clientHeight / 720));
    const room = this.content.parentNode.clientHeight;
    for (const width of this.widths) {
      style.setProperty("--mg1-picture-width", `${width}px`);
      if (this.content.offsetHeight <= room) break;
    }
    // A picture does not grow back as the sentence beneath it gains and loses a line.
    const chosen = parseFloat(style.getPropertyValue("--mg1-picture-width"));
    if (this.content.querySelector("[data-slide] .mg1-explorer:focus-within")) {
      this.widths = this.widths.filter((width) => width <= chosen);
    }
    style.setProperty("--mg1-shrink", Math.min(1, room / this.content.offsetHeight));
  }
}

async function deckOf(panel) {
  await panel.context.ready;
  await panel.revealed;
  // A notebook with no slides, such as the glossary, stays a page to scroll.
  if (!decks.has(panel) && stopsOf(panel.content.widgets).length) decks.set(panel, new Deck(panel));
  return decks.get(panel);
}

async function deal() {
  const panel = shell.currentWidget;
  if (!panel?.context?.path.endsWith(".ipynb")) return;
  if (!dealt.has(panel)) {
    dealt.add(panel);
    const scroll = panel.content.setFragment.bind(panel.content);
    panel.content.setFragment = async (fragment) => {
      const deck = await deckOf(panel);
      return deck ? deck.seek(fragment) : scroll(fragment);
    };
  }
  const linked = following;
  following = false;
  const deck = await deckOf(panel);
  if (deck && linked) deck.landing = deck.at;
}

function turn(event) {
  const deck = decks.get(shell.currentWidget);
  const step = deck && stepFor(event);
  if (!step) return;
  event.preventDefault();
  event.stopPropagation();
  deck.step(step);
}

await restored;
for (const menu of shell.widgets("menu")) menu.parent.hide();
window.addEventListener("keydown", turn, true);
window.addEventListener("popstate", ({ state }) => {
  for (const deck of decks.values()) if (deck.memory === state?.memory) deck.go(state.at);
});
shell.currentChanged.connect(deal);
deal();
