"""The `mg1teach` command."""

import argparse
import os
import sys
from pathlib import Path

from mg1teach.course import copies, lessons, server, update
from mg1teach.exercises.record import course_folder


def parser() -> argparse.ArgumentParser:
    usual = "." if Path.cwd().name == "my-course" else "my-course"
    mine = os.environ.get("MG1TEACH_FOLDER", usual)
    serving = argparse.ArgumentParser(add_help=False)
    serving.add_argument(
        "--folder", type=_path, default=mine, metavar="DIR", help="your copy (%(default)s)"
    )
    serving.add_argument("--port", type=_port, help="the first port to try (8888)")
    serving.add_argument("--no-browser", action="store_true", help="only print the address")

    top = argparse.ArgumentParser(
        prog="mg1teach", description="A course on the M/G/1 queue. With no command, it opens."
    )
    commands = top.add_subparsers(dest="command", required=True)
    opening = commands.add_parser("open", parents=[serving], help="open your copy in JupyterLab")
    opening.add_argument(
        "lesson", type=_lesson, nargs="?", default=0, help="its number or name (the first)"
    )
    present = commands.add_parser("present", parents=[serving], help="show a lesson on a projector")
    present.add_argument("lesson", type=_lesson, help="its number or name")
    present.add_argument("--slides", action="store_true", help="one screen at a time")
    present.add_argument(
        "--run-all", action="store_true", help="run every cell on opening, not only the course's"
    )
    renew = commands.add_parser("update", help="renew your copy's lessons, keeping your answers")
    renew.add_argument(
        "folder", type=_path, nargs="?", default=mine, metavar="DIR", help="your copy (%(default)s)"
    )
    renew.add_argument(
        "--from",
        dest="source",
        type=_path,
        metavar="EDITION",
        help="renew from a lecturer's folder",
    )
    copy = commands.add_parser("copy", help="copy the lessons, keeping any file that is there")
    copy.add_argument("folder", type=_path, metavar="DIR")
    copy.add_argument(
        "--from", dest="source", type=_path, metavar="EDITION", help="copy a lecturer's folder"
    )
    copy.add_argument("--lessons", type=_list, metavar="LIST", help="only these, such as 0-8,14")
    solved = copy.add_mutually_exclusive_group()
    solved.add_argument("--solutions", type=_list, metavar="LIST", help="only these lessons' ones")
    solved.add_argument("--no-solutions", action="store_true", help="leave out every solution")
    copy.add_argument(
        "--install-from", metavar="URL", help="begin each lesson with a cell that installs from URL"
    )
    export = commands.add_parser("export", help="write the course as a static site")
    export.add_argument("folder", type=_path, metavar="DIR")
    export.add_argument(
        "--from",
        dest="source",
        type=_path,
        default=lessons.ORIGINALS,
        metavar="COPY",
        help="export this folder's lessons instead of the originals",
    )
    export.add_argument(
        "--draft", action="store_true", help="be quick: give each control only three positions"
    )
    export.add_argument(
        "--afresh", action="store_true", help="run every lesson, even one that has not changed"
    )
    paper = commands.add_parser("paper", help="set homework or an examination, with its key")
    paper.add_argument("folder", type=_path, metavar="DIR", help="its name is the paper's title")
    paper.add_argument(
        "--from",
        dest="source",
        type=_path,
        metavar="EDITION",
        help="keep to this folder's lessons, and use its own families (the one that you are in)",
    )
    paper.add_argument("--lessons", type=_list, metavar="LIST", help="only these, such as 2-7")
    paper.add_argument("--problems", type=int, default=6, metavar="N", help="on each paper (6)")
    paper.add_argument("--versions", type=int, default=1, metavar="N", help="one a student (1)")
    paper.add_argument(
        "--format",
        choices=["html", "moodle", "canvas"],
        default="html",
        help="to print (html), or to import",
    )
    paper.add_argument("--seed", type=int, metavar="N", help="repeat a paper (a random secret)")
    return top


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _lesson(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _list(text: str) -> list[int]:
    try:
        return lessons.read_list(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"a port is a whole number up to 65535, not {text!r}")
    return int(text)


def run(options: argparse.Namespace) -> None:
    folder = options.folder
    if options.command == "copy":
        report = copies.copy(
            folder,
            lessons=options.lessons,
            solutions=options.solutions or not options.no_solutions,
            install_from=options.install_from,
            source=options.source,
        )
        print(report)
    elif options.command == "update":
        print(update.update(folder, options.source))
    elif options.command == "export":
        from mg1teach.course.site.export import export  # It is slow to import.

        print(export(folder, options.source, draft=options.draft, afresh=options.afresh))
    elif options.command == "paper":
        from mg1teach.course.papers.setting import set_paper  # So is this.

        wanted = ["lessons", "problems", "versions", "format", "seed"]
        source = options.source or course_folder()
        print(set_paper(folder, source, **{key: getattr(options, key) for key in wanted}))
    else:
        serve(options)


def serve(options: argparse.Namespace) -> None:
    mine = copies.Copy(options.folder)
    first = options.command == "open" and options.lesson == 0  # An edition may begin later.
    wanted = None if first else options.lesson
    lesson = mine.folder / lessons.name_of(wanted, mine.folder, mine.supply)
    if added := mine.fill():
        print(f"Copied {copies.count(len(added), 'file')} to {mine.folder}.")
    if notice := update.notice(mine):
        print(notice)
    where = {"port": options.port, "browser": not options.no_browser}
    if options.command == "open":
        server.edit(lesson, notice=notice, **where)
        return
    if options.slides:
        lessons.require_slides(lesson)
    if not options.run_all:
        print("Only the course's own cells run by themselves. To run yours too, add --run-all.")
    server.present(lesson, slides=options.slides, run_all=options.run_all, **where)


def main(words: list[str] | None = None) -> None:
    words = sys.argv[1:] if words is None else words
    if not words or (words[0].startswith("--") and words[0] != "--help"):
        words = ["open", *words]
    try:
        run(parser().parse_args(words))
    except (OSError, ValueError) as error:
        sys.exit(f"mg1teach: {error}")
    except KeyboardInterrupt:
        sys.exit("mg1teach: interrupted")


if __name__ == "__main__":
    main()
