"""What the command says of a paper. It never says the seed."""

from mg1teach.course.copies import count
from mg1teach.course.papers.drawing import Paper


def contents(paper: Paper, versions: int, format: str) -> list[str]:
    lines = []
    for number, (family, items) in enumerate(paper.pools, 1):
        answers = len({tuple(part.right for part in item.parts) for item in items})
        limits = [count(len(items), "different question")] * (len(items) < versions)
        limits += [count(answers, "different answer")] * (answers < len(items))
        line = f"  {number}. {family.name} (lesson {family.lesson}, {count(family.marks, 'mark')})"
        lines.append(line + f": it has only {' and '.join(limits)}" * bool(limits))
    if format == "html" and any(len(pool.items) < versions for pool in paper.pools):
        different = len({tuple(map(id, items)) for items in paper.versions})
        lines.append(
            "Some papers share a question, but no two share them all."
            if different == versions
            else f"Warning: only {different} of the papers can differ. Ask for more problems."
        )
    return lines


def omissions(left_out: dict[str, str]) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        names.setdefault(reason, []).append(name)
    return [f"Left out, as {reason}: {', '.join(some)}." for reason, some in names.items()]
