"""Where an edge table's data starts, and what each column means."""

from __future__ import annotations

import collections
import itertools
import re

import attrs

from oracles.files.columns import chosen_columns, listed, named_columns, named_weight, twin_columns
from oracles.files.numbers import is_count, looks_numeric
from oracles.files.source import shown
from oracles.files.table import Row, Table

_TITLE_ROWS = 20
_ARROWS = "-", "--", "->", "<->", "=>", "–", "—", "→"
_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)")


@attrs.frozen
class Layout:
    """Data follows line `after`. `picked` are the ends and, if there is one, the weight."""

    after: int
    width: int
    picked: list[int]
    rows: list[Row]
    names: list[str] | None
    bipartite: bool = False


def edge_layout(table: Table) -> Layout:
    source = table.source
    start, names = find_header(table)
    rows = table.head[start:]
    after = table.head[start - 1][0] if start else table.skipped
    names = names or _names_in_remarks(table, rows)
    widths = collections.Counter(len(cells) for _, cells in rows)
    width = (
        max(widths, default=2)
        if table.delimiter
        else max(widths, key=widths.__getitem__, default=2)
    )
    width = max(2, len(names) if names and (table.delimiter or not rows) else width)
    konect = next(filter(None, (_KONECT.match(text) for _, text in table.remarks)), None)
    if source.options.columns is not None:
        picked = chosen_columns(source.options.columns, names, width, source.name)
    elif konect:
        picked = [0, 1, 2][: 2 if konect[2] in ("unweighted", "positive") else width]
    else:
        picked = _guessed(table, names, rows, width)
    if len(picked) == 3 and rows and all(len(x) <= picked[2] or not x[picked[2]] for _, x in rows):
        picked = picked[:2]
    width = max(width, max(picked) + 1)
    titles = [repr(names[k]) if names and k < len(names) else str(k + 1) for k in range(width)]
    if len(picked) == 3 and not any(cells[-1].startswith("{") for _, cells in rows):
        source.note(f"took column {titles[picked[2]]} as the weight")
    unused = [title for k, title in enumerate(titles) if k not in picked]
    if unused and source.options.columns is None:
        source.note(f"left out column {', '.join(unused[:20])}; --columns chooses others")
    return Layout(after, width, picked, rows, names, bool(konect and konect[1] == "bip"))


def find_header(table: Table) -> tuple[int, list[str] | None]:
    """How many rows stand above the data, and the column names among them."""
    head, source, wanted = table.head, table.source, table.source.options.header
    if wanted is False or not head:
        return 0, None
    if names := _indexed_header(table):
        source.note(f"took line {head[0][0]} as the header, and the first column as row names")
        return 1, names
    start = _header_row(table)
    if start is None:
        titles = sum(1 for _ in itertools.takewhile(lambda row: _is_title(table, row), head[:-1]))
        start = titles if wanted else None
    if above := titles if start is None else start:
        source.note(f"skipped {above} title line(s), from {shown(' '.join(head[0][1]))} on")
    if start is None:
        return above, None
    line, names = head[start]
    source.note(f"took line {line} as the header; --no-header reads it as data")
    return start + 1, names


def _indexed_header(table: Table) -> list[str] | None:
    """Data frames are saved with row names, whose header cell is empty or, from R, absent."""
    (_, cells), below = table.head[0], [row for _, row in table.head[1:]]
    names = cells[1:] if not cells[0] else cells
    if len(names) < 2 or not all(names) or {len(row) for row in below} != {len(names) + 1}:
        return None
    numbered, worded = _counts_up([row[0] for row in below]), not any(map(looks_numeric, names))
    if cells[0]:
        quoted = next(table.source.lines(table.head[0][0] - 1))[1].startswith('"')
        return ["", *names] if numbered and worded and quoted else None
    return cells if worded or (numbered and _counts_up(names)) else None


def _is_title(table: Table, row: Row) -> bool:
    """A lone text above wider rows, or any text above rows of numbers."""
    cells = [cell for cell in row[1] if cell]
    if len(cells) == 1 and len(table.head[-1][1]) > 1:
        return not looks_numeric(cells[0]) and (bool(table.delimiter) or _numeric_below(table))
    return (
        not table.delimiter
        and len(cells) != len(table.head[-1][1])
        and (not looks_numeric(cells[0]) and _numeric_below(table))
    )


def _numeric_below(table: Table) -> bool:
    return all(looks_numeric(cells[0]) for _, cells in table.head[len(table.head) // 2 :])


def _header_row(table: Table) -> int | None:
    head, columns = table.head, table.source.options.columns
    asked = {x.casefold() for x in listed(columns or []) if not is_count(x)}
    for k, (_, cells) in enumerate(head[:_TITLE_ROWS]):
        below = [row for _, row in head[k + 1 :]]
        if asked and asked <= {cell.casefold() for cell in cells}:
            return k
        if len(cells) < len(head[-1][1]) and (len(cells) < 2 or not table.delimiter):
            continue
        if k and not _could_follow_titles(table, k):
            continue
        if _names_ends(cells, below) or _is_text_over_numbers(cells, below, table):
            return k
    return None


def _could_follow_titles(table: Table, k: int) -> bool:
    """Rows of the data's own shape are never skipped as titles, unless numbers follow."""
    above, width = table.head[:k], len(table.head[k][1])
    if any(looks_numeric(cells[0]) for _, cells in above):
        return False
    unlike = all(len(list(filter(None, cells))) != width for _, cells in above)
    return unlike or (k <= 3 and (_numeric_below(table) or _plainly_named(table.head[k][1])))


def _plainly_named(cells: list[str]) -> bool:
    return any(
        {a, b} <= {x.lower() for x in cells} for a, b in [("source", "target"), ("from", "to")]
    )


def _names_ends(cells: list[str], below: list[list[str]]) -> bool:
    """Names such as u and v, or node1 and node2, unless the rows below use them as labels."""
    if not (ends := (named_columns(cells) or twin_columns(cells))[:2]):
        return False
    others = [k for k in range(len(cells)) if k not in ends]
    if any(looks_numeric(cells[k]) or cells[k].startswith("{") for k in others):
        return False
    labels = {row[k] for row in below if row != cells for k in ends if k < len(row)}
    stems = {cells[k].rstrip("12") for k in ends}
    if len(stems) == 1 and any(label.rstrip("0123456789") in stems for label in labels):
        return False
    short = all(len(cells[k]) == 1 for k in ends) and any(
        len(x) == 1 and x.isalpha() for x in labels
    )
    return not short and labels.isdisjoint(cells[k] for k in ends)


def _is_text_over_numbers(cells: list[str], below: list[list[str]], table: Table) -> bool:
    below = [row for row in below if row != cells]
    if (
        not below
        or any(map(looks_numeric, cells))
        or not (table.delimiter or len(cells) == len(below[0]))
    ):
        return False
    numeric = [
        k for k in range(len(cells)) if all(k < len(row) and looks_numeric(row[k]) for row in below)
    ]
    recurs = not {cell for row in below for cell in row if cell}.isdisjoint(cells)
    return not recurs and (len(numeric) >= min(2, len(cells)) or any(k >= 2 for k in numeric))


def _names_in_remarks(table: Table, rows: list[Row]) -> list[str] | None:
    names = table.split(table.remarks[-1][1].lstrip("#% \t")) if table.remarks and rows else []
    if len(names) < len(rows[0][1] if rows else ()):
        names = " ".join(names).split()
    return names if rows and len(names) == len(rows[0][1]) and named_columns(names) else None


def _guessed(table: Table, names: list[str] | None, rows: list[Row], width: int) -> list[int]:
    if names and (picked := named_columns(names)):
        return picked
    if names and (picked := twin_columns(names)):
        return picked + named_weight(names)
    used = [k for k in range(width) if any(k < len(cells) and cells[k] for _, cells in rows)]
    weight = named_weight(names) if names else []
    if names and names[0] in ("", "Unnamed: 0") and len(used) > 2:
        used = [k for k in used if k]
    if len(used) > 2 and all(cells[1:2] and cells[1] in _ARROWS for _, cells in rows):
        used.remove(1)
    if fault := _other_shape(table, names, [cells for _, cells in rows], used):
        raise table.source.error(
            rows[0][0], f"{fault}. Export an edge list, or name the ends with --columns."
        )
    if len(used) <= 2:
        return used if len(used) == 2 and not weight else [0, 1]
    if weight and len(ends := [k for k in used if k not in weight]) == 2:
        return ends + weight
    line, first = rows[0]
    column = {k: [cells[k] for _, cells in rows if k < len(cells)] for k in used}
    cause = f"it has {len(used)} columns, and nothing says which are the edge's ends"
    if _counts_up(column[used[0]]) and (len(used) > 3 or _may_be_numbered(*column.values())):
        cause = "the first column counts up, so it may be an edge id rather than a vertex"
    elif len(used) == 3 and any(looks_numeric(x) or x[:1] == "{" for x in column[used[2]]):
        return used
    raise table.source.error(
        line,
        f"{cause}: {shown(' '.join(first))}. Name the ends and any weight with --columns, "
        f"such as --columns 1,2 or --columns {'2,3,4' if width > 3 else '2,3'}.",
    )


def _other_shape(
    table: Table, names: list[str] | None, rows: list[list[str]], used: list[int]
) -> str | None:
    """What the table seems to be, if that is not an edge list."""
    grid = [[row[k] for k in used if k < len(row)] for row in rows]
    if len(grid) < 2 or any(len(row) != len(used) for row in grid) or len(used) < 2:
        return None
    top = names or (grid[0] if table.source.options.header is None else [])
    for k in named_weight(top) if len(used) == len(top) == 2 else ():
        if len(top[k]) > 2 and all(looks_numeric(row[k]) for row in grid[1:]):
            return f"the header {shown(' '.join(top))} names a weight and only one end"
    mirrored = len(grid) > 2 and grid == [list(column) for column in zip(*grid, strict=True)]
    if mirrored and all(row[k] in ("0", "0.0") for k, row in enumerate(grid)):
        return "it looks like an adjacency matrix"
    if all(row[0].endswith(":") and not row[1].endswith(":") for row in grid):
        return "it looks like adjacency lists, as `vertex: neighbours`"
    if all(re.fullmatch(r"[(\[][^)\]]*", row[0]) and row[-1][-1:] in ")]," for row in grid):
        return "its rows stand in brackets, which would become parts of the labels"
    return None


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(k, k + len(cells)))) for k in (0, 1))


def _may_be_numbered(first: list[str], second: list[str], third: list[str]) -> bool:
    """Rows of id, u, v look like a weighted path or tree. A path's second column counts too."""
    if len(first) < 10 or not all(map(is_count, third)):
        return False
    return (
        sum(a != b for a, b in zip(first[1:], second, strict=False)) > 1
        and first[:-1] != second[1:]
    )
