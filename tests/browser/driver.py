"""Start the course's real server and drive it in Chromium. The benchmarks use this too."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import sync_playwright

PATIENCE = 180  # Seconds. It costs nothing unless something is wrong.
NO_BROWSER = (
    "no Chromium, Chrome or Edge was found: install one, or set MG1TEACH_BROWSER to its program"
)
_LAST_PROMPT = "[...document.querySelectorAll('.jp-CodeCell .jp-InputPrompt')].at(-1)?.textContent"


class Server(NamedTuple):
    origin: str
    token: str
    pid: int
    log: Path

    def url(self, page):
        return f"{self.origin}{page}?token={self.token}"


def find_chromium():
    """Return the path of a browser that Playwright can drive, or None."""
    places = [
        "chromium",
        "chromium-browser",
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "/Applications/Chromium.app/Contents/MacOS/Chromium",
        r"C:\Program Files\Google\Chrome\Application\chrome.exe",
        r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    ]
    chosen = os.environ.get("MG1TEACH_BROWSER")
    return next(filter(None, map(shutil.which, [chosen] if chosen else places)), None)


@contextmanager
def chromium():
    """Yield a browser that can reach this computer and nothing else."""
    if not (program := find_chromium()):
        raise FileNotFoundError(NO_BROWSER)
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[offline])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def offline_page(browser):
    """A 1280×720 page. The test fails if it asks for anything from beyond this computer."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE * 1000)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    yield page
    page.close()
    local = ("http://127.0.0.1:", "blob:", "data:", "file:")
    assert [url for url in asked if not url.startswith(local)] == []


def course_server(folder, *words, home=None):
    """Run `mg1teach WORDS` on `folder`, with Jupyter's files in `home` and not the user's."""
    return _server(["mg1teach", *words, "--folder", str(folder)], home)


def plain_server(folder):
    """Run JupyterLab on `folder` as it comes, with nothing of the course's added."""
    offline = ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None"]
    offline += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    return _server(["jupyterlab", str(folder), "--ip=127.0.0.1", "--allow-root", *offline], None)


@contextmanager
def _server(command, home):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home = Path(home or scratch)
        runtime, log = Path(scratch, "runtime"), Path(scratch, "log")
        env = os.environ | {
            "JUPYTER_CONFIG_DIR": str(home / "config"),
            "JUPYTER_DATA_DIR": str(home / "data"),
            "JUPYTER_RUNTIME_DIR": str(runtime),
            "IPYTHONDIR": str(home / "ipython"),
        }
        env.pop("JUPYTER_PATH", None)
        with log.open("wb") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", *command, "--no-browser", "--port", "0"],
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        try:
            yield _started(process, runtime, log)
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()


def _started(process, runtime, log):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        if b"?token=" in log.read_bytes():
            for path in runtime.glob("jpserver-*.json"):
                if text := path.read_text(encoding="utf-8"):
                    info = json.loads(text)
                    return Server(info["url"].rstrip("/"), info["token"], info["pid"], log)
        time.sleep(0.1)
    raise RuntimeError("The server did not start:\n" + log.read_text("utf-8", "replace"))


def open_in_jupyterlab(page, server, name):
    """Open a notebook, and wait until the course's own cells in it have run."""
    page.set_default_timeout(PATIENCE * 1000)
    page.goto(server.url(f"/lab/tree/{name}") + "&reset")
    page.locator(".mg1-ready:visible").wait_for()


def run_in_jupyterlab(page, server, name):
    """Open a notebook and choose Run All Cells, as a student does."""
    open_in_jupyterlab(page, server, name)
    run_all_cells(page)


def run_all_cells(page):
    page.locator("#jp-main-statusbar").get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    # Cells run in order, so the last one's number returns when all have run.
    page.wait_for_function(f"({_LAST_PROMPT})?.includes('*')")
    page.wait_for_function(f"/\\d/.test({_LAST_PROMPT})")
