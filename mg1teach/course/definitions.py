"""The names that a notebook's cells define and use, read without running them."""

import ast
import re
import symtable
from collections.abc import Iterator

from mg1teach.course.versions import Cell, source


def defined(cells: list[Cell]) -> set[str]:
    return {name for cell in cells for _, bound in _statements(cell) for name in bound}


def needed(cell: Cell) -> set[str]:
    """The names that a cell takes from other cells, or from Python itself."""
    names: set[str] = set()
    own: set[str] = set()
    for used, bound in _statements(cell):
        names |= used - own
        own |= bound
    return names


def _statements(cell: Cell) -> Iterator[tuple[set[str], set[str]]]:
    """What each statement uses, and what it binds. Code that Python cannot read has neither."""
    if cell["cell_type"] != "code":
        return
    code = re.sub(r"(?m)^([ \t]*)[%!][%a-z].*", r"\1pass", source(cell))  # IPython's own lines.
    try:
        statements = ast.parse(code).body
        tables = [symtable.symtable(ast.unparse(each), "cell", "exec") for each in statements]
    except (SyntaxError, ValueError, RecursionError):
        return
    for statement, table in zip(statements, tables, strict=True):
        bound = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
        if isinstance(statement, ast.AugAssign):
            yield _globals(table) | bound, bound
        else:  # A loop reads its own variable, but `x = f(x)` reads an earlier one.
            yield _globals(table) - (set() if isinstance(statement, ast.Assign) else bound), bound


def _globals(table: symtable.SymbolTable) -> set[str]:
    names = {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    return names.union(*map(_globals, table.get_children()))
