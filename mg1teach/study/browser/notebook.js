// study.js as an anywidget: the kernel makes the problems and keeps the record.

const shown = new Set(); // How to refresh each map of progress on the page.

function render({ model, el }) {
  const waiting = new Map();
  const ask = (call, ...given) =>
    new Promise((resolve, reject) => {
      const id = Math.random().toString(36);
      waiting.set(id, ({ result, error }) => (error ? reject(new Error(error)) : resolve(result)));
      model.send({ id, call, given });
    });
  model.on("msg:custom", (reply) => {
    waiting.get(reply.id)?.(reply);
    waiting.delete(reply.id);
  });

  let refresher;
  mountStudy(el, model.get("opening"), {
    overdue: "Waiting for the kernel. If it has been restarted, run the lesson's first cell and then this one.",
    next: (topic, passedOver) => ask("next", topic, passedOver),
    outline: () => ask("outline"),
    survey: () => ask("survey"),
    async note(event) {
      const said = await ask("note", event).catch((error) => error.message);
      shown.forEach((refresh) => refresh());
      return said;
    },
    tools(refresh) {
      shown.add((refresher = refresh));
      return [press("Refresh", refresh)];
    },
    link({ stem, title }) {
      const folder = location.pathname.match(/\/tree\/((?:.*\/)?)[^/]*\.ipynb$/)?.[1];
      if (folder === undefined) return make("span", {}, title);
      const link = make("a", { href: `${stem}.ipynb` }, title);
      link.dataset.commandlinkerCommand = "docmanager:open";
      link.dataset.commandlinkerArgs = JSON.stringify({ path: `${decodeURIComponent(folder)}${stem}.ipynb` });
      return link;
    },
  });
  return () => shown.delete(refresher);
}

export default { render };
