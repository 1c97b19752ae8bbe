"""Re-execute the lessons and tidy them for committing: `python start.py refresh [NN ...]`."""

import sys
from pathlib import Path

import nbformat
import signposts
from nbclient import NotebookClient

LESSONS = Path(__file__).resolve().parent.parent / "notebooks"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
KEPT = ("slideshow", "tags")
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Drop what belongs to one run on one machine: widget state, timings, versions."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata = {key: cell.metadata[key] for key in KEPT if cell.metadata.get(key)}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)


def refresh(path: Path) -> None:
    """Run one lesson. If a cell fails, the file is left as it was."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, kernel_name="python3", timeout=300, coalesce_streams=True)
    client.execute(cwd=str(path.parent))
    tidy(notebook)
    nbformat.validate(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def main(names: list[str]) -> None:
    """Refresh the notebooks whose names begin as given, such as 4, 04 or glossary."""
    paths = sorted(LESSONS.glob("*.ipynb"))
    starts = tuple(name.zfill(2) for name in names)
    for start in starts:
        if not any(path.name.startswith(start) for path in paths):
            sys.exit(f"No notebook's name begins with {start}.")
    signposts.main()
    for path in paths:
        if path.name.startswith(starts or ""):
            print(path.name, flush=True)
            refresh(path)


if __name__ == "__main__":
    main(sys.argv[1:])
