// Bring each lesson to life as it is first shown, by running the course's own cells and no others.
while (!window.jupyterapp) await new Promise((resume) => setTimeout(resume, 20));
const { commands, shell, restored, serviceManager } = window.jupyterapp;

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";
const settings = JSON.parse(document.getElementById("mg1-settings").textContent);
const own = new Map(Object.entries(settings.own)); // See alive.py.
const seen = new WeakSet();

const sourceOf = (cell) => cell.model.sharedModel.source;
const tagged = (cell, ...tags) => cell.model.getMetadata("tags")?.some((tag) => tags.includes(tag));
const codeCells = (panel) => panel.content.widgets.filter((cell) => cell.model?.type === "code");
const textOf = (panel) => JSON.stringify(panel.content.widgets.map((cell) => [cell.model.type, sourceOf(cell)]));
const notify = (message, type) => commands.execute("apputils:notify", { message, type, options: { autoClose: 15000 } });

async function savedText(panel) {
  const { content } = await serviceManager.contents.get(panel.context.path);
  return JSON.stringify(content.cells.map((cell) => [cell.cell_type, cell.source]));
}

/** Run some code off the record: it gets no number, and a failure cancels nobody's cells. */
async function quietly(kernel, code) {
  const outputs = [];
  const request = kernel.requestExecute({ code, store_history: false, stop_on_error: false, allow_stdin: false });
  request.onIOPub = ({ header, content: { name, text, data, metadata } }) => {
    if (header.msg_type === "stream") outputs.push({ output_type: "stream", name, text });
    else if (data && /^(display_data|execute_result)$/.test(header.msg_type)) {
      outputs.push({ output_type: "display_data", data, metadata });
    }
  };
  return { ...(await request.done).content, outputs };
}

/** Put outputs in place of a cell's saved ones, holding its height until they have been drawn. */
async function show(cell, outputs) {
  const { node } = cell.outputArea;
  node.style.minHeight = `${node.offsetHeight}px`;
  cell.model.outputs.clear(); // Before trusting the cell: what was saved may be a stranger's.
  cell.model.trusted = true;
  for (const output of outputs) cell.model.outputs.add(output);
  const drawing = () => node.querySelector(".jp-OutputArea-output:is(:empty, :has(.lm-Widget:empty))");
  for (let tries = 0; tries < 100 && drawing(); tries++) await new Promise((resume) => setTimeout(resume, 50));
  node.style.minHeight = "";
}

/** When a kernel goes, its widgets are dead. Each gives way to its still, which says what to do. */
function bury(panel) {
  const { dirty } = panel.context.model;
  for (const { model } of codeCells(panel)) {
    for (const [place, output] of model.outputs.toJSON().entries()) {
      if (!output.data?.[WIDGET_VIEW]) continue;
      const { [WIDGET_VIEW]: _, ...data } = output.data;
      model.outputs.set(place, { ...output, data });
    }
  }
  panel.context.model.dirty = dirty;
}

/** The waking of one notebook in one kernel. It sends a cell at a time, so the reader's never wait long. */
class Waking {
  constructor(panel, first) {
    this.panel = panel;
    this.first = first;
    this.kernel = panel.sessionContext.session.kernel;
    this.asSaved = panel.context.model.dirty ? null : textOf(panel);
    this.readerRan = new Set();
    this.drawings = [];
    this.over = this.finished = false;
  }

  async begin() {
    this.kernel.anyMessage.connect(this.listen, this);
    // Before anything is awaited, so that the imports stand in the queue ahead of the reader's cells.
    const setUp = codeCells(this.panel).filter((cell) => tagged(cell, "setup"));
    await Promise.all(setUp.map((cell) => this.run(cell, "run")));
    await this.panel.sessionContext.ready;
    if ((await this.kernel.info).language_info.name !== "python") return;
    // A quick kernel marks the notebook as changed before this script sees it. Then ask the file.
    if (this.first) this.asSaved ??= await savedText(this.panel).catch(() => null);
    this.unnag(false);
    await (settings.runAll && this.first ? this.runAll() : this.runOwn());
    await Promise.all(this.drawings);
    this.finished = true;
  }

  end() {
    this.over = true;
    this.kernel.anyMessage.disconnect(this.listen, this);
  }

  listen(_, { direction, msg }) {
    const id = direction === "send" && msg.metadata?.cellId;
    if (!id) return;
    this.readerRan.add(id);
    codeCells(this.panel).find((cell) => cell.model.id === id)?.node.classList.remove("mg1-unrun", "mg1-failed");
  }

  async runOwn() {
    const cells = codeCells(this.panel).filter((cell) => sourceOf(cell).trim() && !tagged(cell, "exercise", "install"));
    // Explorers come first, and apart from the notebook's variables.
    const apart = cells.filter((cell) => own.get(sourceOf(cell)));
    for (const cell of apart) {
      const failure = await this.run(cell, "run_apart");
      if (failure) return notify(`The explorers could not start. ${failure}`, "error");
    }
    // The rest build on one another, so they stop at the first that is not the course's.
    let stopped = false;
    for (const cell of cells.filter((cell) => !apart.includes(cell))) {
      stopped ||= !cell.model || !own.has(sourceOf(cell));
      if (await this.run(cell, stopped ? "recall" : "run")) stopped = true;
    }
  }

  /** Run All would scroll to the end. This leaves the page where the lecturer has put it. */
  async runAll() {
    const { sessionContext } = this.panel;
    await Promise.allSettled(codeCells(this.panel).map((cell) => cell.constructor.execute(cell, sessionContext)));
  }

  /** Pass a cell to a function of waking.py, and return what went wrong, if anything. Saved text stays. */
  async run(cell, action) {
    if (this.over || !cell.model || this.readerRan.has(cell.model.id)) return;
    const code = sourceOf(cell);
    if (action !== "recall" && !own.has(code)) return;
    const call = `${action}(*${JSON.stringify([cell.model.id, code])})`;
    const reply = await quietly(this.kernel, `__import__("mg1teach.course.waking").course.waking.${call}`);
    const { status, ename, evalue, outputs } = reply;
    if (status.startsWith("abort")) return this.run(cell, action); // A cell of the reader's failed.
    if (this.over || !cell.model || this.readerRan.has(cell.model.id)) return;
    const live = outputs.some(({ data }) => data?.[WIDGET_VIEW]);
    cell.toggleClass("mg1-unrun", action === "recall" && !live); // For the slides.
    cell.toggleClass("mg1-failed", status === "error" && action !== "recall");
    if (status === "error") return `${ename}: ${evalue}`;
    if (sourceOf(cell) === code && outputs.length && (live || !cell.model.outputs.length)) {
      const wasSaved = !this.panel.context.model.dirty;
      this.drawings.push(show(cell, outputs));
      this.unnag(wasSaved);
    }
  }

  /** Starting a kernel and showing an explorer are no changes worth asking the reader to save. */
  unnag(wasSaved) {
    const untouched = !this.readerRan.size && textOf(this.panel) === this.asSaved;
    if (wasSaved || untouched) this.panel.context.model.dirty = false;
  }
}

/** Wake a notebook in its kernel, and again whenever that is restarted or changed. */
function keepAwake(panel) {
  const { sessionContext } = panel;
  let waking = null;

  function stop() {
    if (!waking) return;
    waking.end();
    panel.removeClass("mg1-ready");
    bury(panel);
  }

  async function wake() {
    stop();
    if (!sessionContext.session?.kernel) return;
    const current = (waking = new Waking(panel, !waking));
    try {
      await current.begin();
    } catch (error) {
      console.warn("The lesson was closed, or its kernel stopped, as it opened.", error);
    }
    if (!current.over && !panel.isDisposed) panel.addClass("mg1-ready");
  }

  sessionContext.kernelChanged.connect(wake, panel);
  sessionContext.statusChanged.connect((_, status) => {
    // JupyterLab empties the kernel's queue just after it says this.
    if (status === "restarting" && sessionContext.isRestarting) queueMicrotask(wake);
    // A kernel that died while waking might do so for ever.
    if (status === "autorestarting") queueMicrotask(waking?.finished ? wake : stop);
  }, panel);
  wake();
  sessionContext.ready.then(() => waking || panel.addClass("mg1-ready")); // It has no kernel.
}

/** JupyterLab misses a heading with "–" in it, and an anchor in a cell that it has yet to draw. */
function findable(panel, fragment) {
  const decoded = fragment.replace(/(%[89A-F][\dA-F])+/g, decodeURI);
  const cell = panel.content.widgets.find((cell) => sourceOf(cell).includes(`<a id="${decoded.slice(1)}">`));
  return cell ? `#cell-id=${cell.model.id}` : decoded;
}

async function open() {
  const panel = shell.currentWidget;
  if (!panel?.context?.path.endsWith(".ipynb") || !panel.sessionContext || seen.has(panel.context)) return;
  seen.add(panel.context);
  const seek = panel.content.setFragment.bind(panel.content);
  panel.content.setFragment = (fragment) => seek(findable(panel, fragment));
  await panel.context.ready;
  keepAwake(panel);
}

shell.currentChanged.connect(open);
open();
await restored;
if (settings.notice) notify(settings.notice, "info");
