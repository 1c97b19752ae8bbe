"""An explorer and the reader's own Matplotlib settings leave each other alone."""

import threading

import matplotlib
import matplotlib.style
import pytest
from cycler import cycler

from mg1teach import explore
from mg1teach.explore import Explorer

ODD = {
    "font.family": "serif",
    "font.weight": "bold",
    "font.style": "italic",
    "text.usetex": True,
    "axes.grid": True,
    "axes.xmargin": 0.4,
    "axes.prop_cycle": cycler(linestyle=[":", "--"]),
    "lines.marker": "x",
    "patch.force_edgecolor": True,
    "path.sketch": (1, 100, 2),
    "path.snap": False,
    "figure.constrained_layout.w_pad": 0.5,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "svg.fonttype": "none",
}


def everything(folder):
    """All the ways in which a picture leaves an explorer."""
    explorer = explore.queue_length()
    folder.mkdir()
    explorer.save(folder / "figure.svg")
    still = explorer._repr_mimebundle_()[0]["image/png"]
    return still, explorer.reel.poster(explorer.values), (folder / "figure.svg").read_bytes()


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return everything(tmp_path_factory.mktemp("style") / "usual")


def test_no_style_changes_a_picture(usual, tmp_path):
    with matplotlib.style.context(["ggplot", "dark_background", ODD]):
        assert everything(tmp_path / "styled") == usual
        assert matplotlib.rcParams["text.color"] == "white"


@pytest.mark.parametrize("way", ["frame", "widget"])
def test_a_setting_made_during_another_threads_frame_is_kept_and_does_not_reach_it(way):
    drawing, changed, widths = threading.Event(), threading.Event(), []

    def draw(ax):
        drawing.set()
        changed.wait(30)
        widths.append(ax.plot([0, 1])[0].get_linewidth())
        return ""

    explorer = Explorer("A line.", lambda figure: figure.subplots(), draw)
    job = explorer.frame if way == "frame" else lambda: explorer.reel.batch([[]])
    with matplotlib.rc_context({"font.size": 7}):
        thread = threading.Thread(target=job)
        thread.start()
        assert drawing.wait(30)
        seen = matplotlib.rcParams["font.size"]
        matplotlib.rcParams["lines.linewidth"] = 9
        changed.set()
        thread.join()
        assert (seen, matplotlib.rcParams["lines.linewidth"], widths) == (7, 9, [2.2])


def test_settings_made_in_draw_act_there_and_go_no_further():
    widths = []

    def draw(ax):
        with matplotlib.rc_context({"lines.linewidth": 6}):
            widths.append(ax.plot([0, 1])[0].get_linewidth())
        matplotlib.rcParams["font.size"] = 30
        return ""

    before = dict(dict.items(matplotlib.rcParams))
    Explorer("A line.", lambda figure: figure.subplots(), draw).frame()
    assert widths == [6]
    assert dict(dict.items(matplotlib.rcParams)) == before
