// study.js as an anywidget: the kernel makes the problems and keeps the record.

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
      dispatchEvent(new Event("mg1-recorded")); // For any map of progress on the page.
      return said;
    },
    tools(refresh) {
      addEventListener("mg1-recorded", (refresher = refresh));
      return [press("Refresh", refresh)];
    },
    link({ stem, title }) {
      const folder = location.pathname.match(/\/tree\/((?:.*\/)?)[^/]*\.ipynb$/)?.[1];
      if (folder === undefined) return make("span", {}, title);
      const link = make("a", { href: `${stem}.ipynb` }, title);
      link.onclick = (event) => {
        if (!window.jupyterapp) return; // Only the course's own server offers it. Elsewhere the page loads anew.
        event.preventDefault();
        jupyterapp.commands.execute("docmanager:open", { path: `${decodeURIComponent(folder)}${stem}.ipynb` });
      };
      return link;
    },
  });
  return () => removeEventListener("mg1-recorded", refresher);
}

export default { render };
