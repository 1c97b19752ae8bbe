"""Setting a paper, from the request to the files."""

import secrets
import traceback
from importlib.metadata import version
from pathlib import Path

from mg1teach.course.copies import count
from mg1teach.course.editions import Files
from mg1teach.course.lessons import lessons_in, write_list
from mg1teach.course.papers import report
from mg1teach.course.papers.canvas import canvas_zip
from mg1teach.course.papers.drawing import Paper, choose, paper_of
from mg1teach.course.papers.key import key_csv
from mg1teach.course.papers.moodle import moodle_xml
from mg1teach.course.papers.printed import papers_html, scheme_html
from mg1teach.course.papers.writing import require_room, write_all
from mg1teach.exercises import own
from mg1teach.exercises.catalogue import families_of, lessons_of, own_in
from mg1teach.marking.families import Family

MOST_VERSIONS = 5000
_NEXT = {
    "html": "Hand out the files in {0}/students. The scheme, key and seed are in {0}/lecturer.",
    "moodle": "Import {0}/lecturer/moodle.xml into the question bank. It holds the answers.",
    "canvas": "Import {0}/lecturer/canvas.zip as a QTI .zip file. It holds the answers.",
}


def set_paper(
    folder: Path,
    source: Path | None = None,
    *,
    lessons: list[int] | None = None,
    problems: int = 6,
    versions: int = 1,
    format: str = "html",
    seed: int | None = None,
) -> str:
    """Write a paper on the edition in `source`, or on the whole course, and say what was done."""
    if problems < 1:
        raise ValueError(f"--problems must be at least 1, not {problems}")
    if not 1 <= versions <= MOST_VERSIONS:
        raise ValueError(f"--versions must be from 1 to {MOST_VERSIONS}, not {versions}")
    require_room(folder)
    seed = secrets.randbits(96) if seed is None else seed
    families, theirs = _families(source, lessons), own_in(source).families
    covered = write_list({int(family.lesson) for family in families})
    try:
        pools, left_out = choose(families, list(theirs), problems, seed, format, versions)
    except Exception as error:
        files = [Path(frame.filename) for frame in traceback.extract_tb(error.__traceback__)]
        if source and source / own.FILE in files:
            raise own.explained(error, source / own.FILE) from None
        raise
    if len(pools) < problems:
        advice = f"Ask for --problems {len(pools)} at most, or" if pools else "Ask"
        refusal = f"lessons {covered} allow {count(len(pools), 'problem')} in {format}, "
        refusal += f"one from each family, and not {problems}. {advice} for more lessons."
        raise ValueError("\n".join([refusal, *report.omissions(left_out)]))

    paper = paper_of(folder.resolve().name, pools, versions, seed, format)
    options = f"--lessons {covered} --problems {problems} --versions {versions} --format {format}"
    again = f"mg1teach {version('mg1teach')} set this paper from {source or 'the whole course'}.\n"
    again += f"Keep the seed from students. To set it again:\n\n{options} --seed {seed}\n"
    write_all(folder, _files(paper, format) | {"lecturer/seed.txt": again.encode(errors="replace")})

    held = lessons_of(source)
    strays = [name for name, family in theirs.items() if str(family.lesson) not in held]
    left_out |= dict.fromkeys([] if lessons else strays, "the edition lacks the lesson")
    what = f"{count(problems, 'question')}, for {count(paper.marks, 'mark')},"
    opening = (
        f"Set {count(len(paper.versions), 'version')} of {what} from {source or 'the course'}."
    )
    said = [opening, *report.contents(paper, versions, format), *report.omissions(left_out)]
    if source and folder.resolve().is_relative_to(source.resolve()):
        said.append(f"Warning: the key is inside {source}. Move it before you hand that out.")
    return "\n".join([*said, _NEXT[format].format(folder)])


def _families(source: Path | None, lessons: list[int] | None) -> list[Family]:
    if source and not lessons_in(source):
        raise ValueError(f"{source} has no lessons to set a paper on")
    held = [int(lesson) for lesson in lessons_of(source) if lesson.isdecimal()]
    if absent := set(lessons or []) - set(held):
        where = f"{source} has" if source else "there is"
        raise ValueError(
            f"{where} no lesson {write_list(absent)}; the lessons are {write_list(held)}"
        )
    every = [family for family in families_of(source).values() if family.lesson in held]
    families = [family for family in every if family.lesson in (lessons or held)]
    if not families:
        raise ValueError(
            f"there are no problems on lesson {write_list(lessons or held)}; "
            f"the lessons that have some are {write_list({int(f.lesson) for f in every})}"
        )
    return families


def _files(paper: Paper, format: str) -> Files:
    if format == "html":
        files = papers_html(paper)
    elif format == "moodle":
        files = {"lecturer/moodle.xml": moodle_xml(paper)}
    else:
        files = {"lecturer/canvas.zip": canvas_zip(paper)}
    scheme = scheme_html(paper, "Paper" if format == "html" else "Version")
    return files | {"lecturer/scheme.html": scheme, "lecturer/key.csv": key_csv(paper)}
