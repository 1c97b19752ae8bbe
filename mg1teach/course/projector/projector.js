// JupyterLab's simple and presentation modes, with the set-up code out of sight.
while (!window.jupyterapp) await new Promise((resume) => setTimeout(resume, 50));
const { commands, shell, restored } = window.jupyterapp;
const seen = new WeakSet();

async function present() {
  const panel = shell.currentWidget;
  if (!panel?.context?.path.endsWith(".ipynb") || seen.has(panel)) return;
  seen.add(panel);
  panel.toolbar.hide();
  await panel.context.ready;
  const notebook = panel.content;
  for (const cell of notebook.widgets) {
    if (cell.model.getMetadata("tags")?.includes("setup")) cell.addClass("mg1-setup");
  }
}

await restored;
shell.presentationMode = true;
shell.collapseLeft();
for (const side of ["left", "right"]) {
  if (shell.isSideTabBarVisible(side)) shell.toggleSideTabBarVisibility(side);
}
if (shell.isTopInSimpleModeVisible()) commands.execute("application:toggle-header");
// JupyterLab changes the address as a link opens a lesson, but does nothing when it changes back.
window.addEventListener("popstate", () => {
  const path = location.pathname.match(/\/tree\/(.+)/)?.[1];
  if (path) commands.execute("docmanager:open", { path: decodeURIComponent(path) });
});
shell.currentChanged.connect(present);
present();
