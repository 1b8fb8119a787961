"""GML and GraphML, read as streams, with limits and line numbers."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from oracles.files.arcs import Arcs, as_integers
from oracles.files.columns import listed, named_weight
from oracles.files.numbers import Decimals
from oracles.files.source import Source, shown
from oracles.oracle import Oracle

MAX_NESTING = 100
MAX_CHARACTERS = 2**31

Record = tuple[int, dict[str, str]]

_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+|\n')


def _text_blocks(source: Source) -> Iterator[str]:
    size = 0
    for _, block in source.blocks():
        if (size := size + len(block)) > MAX_CHARACTERS:
            raise source.error(None, f"it is past the limit of {MAX_CHARACTERS:,} characters.")
        yield block


def _check_depth(source: Source, depth: int, line: int) -> None:
    if depth > MAX_NESTING:
        raise source.error(line, f"it is nested past the limit of {MAX_NESTING} levels.")


def read_gml(source: Source) -> Oracle:
    records: dict[str, list[Record]] = {"node": [], "edge": []}
    path: list[str] = []
    fields: dict[str, str] = {}
    key, line, graphs = None, 1, 0
    for match in _TOKEN.finditer("".join(_text_blocks(source))):
        token = match[0]
        line += token.count("\n")
        if token[0] in "\n#":
            continue
        if token == "]" and key is None and path:
            path.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token == "]" or (token[0] == '"' and token.count('"') < 2):
            raise source.error(line, f"{shown(token)} is out of place in GML. Mend it.")
        elif token == "[":
            path.append(key.lower())
            _check_depth(source, len(path), line)
            key, graphs = None, graphs + (path == ["graph"])
            if len(path) == 2 and path[0] == "graph":
                records.get(path[1], []).append((line, fields := {}))
        else:
            if len(path) == 2 and path[0] == "graph":
                fields[key.lower()] = html.unescape(token[1:-1]) if token[0] == '"' else token
            key = None
    if path or key:
        raise source.error(line - 1, "it ends inside a list, so it is cut short. Fetch it again.")
    return _built(source, graphs, records["node"], records["edge"], {})


def read_graphml(source: Source) -> Oracle:
    parser = expat.ParserCreate("utf-8", " ")
    reader = _GraphMl(source, parser)
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = reader.refuse_entity
    try:
        started = False
        for block in _text_blocks(source):
            parser.Parse((block if started else block.lstrip()).encode(), False)
            started = True
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise source.error(error.lineno, f"its XML is malformed ({cause}). Mend it.") from None
    return _built(source, reader.graphs, reader.nodes, reader.edges, reader.defaults)


class _GraphMl:
    def __init__(self, source: Source, parser: Any) -> None:
        self.nodes: list[Record] = []
        self.edges: list[Record] = []
        self.defaults: dict[str, str] = {}
        self.text: list[str] = []
        self.graphs = 0
        self._source, self._parser = source, parser
        self._open: list[tuple[str, dict[str, str]]] = []
        self._keys: dict[str, str] = {}

    def refuse_entity(self, *_: object) -> None:
        raise self._source.error(
            self._parser.CurrentLineNumber, "XML entities are never expanded. Write them out."
        )

    def start(self, name: str, fields: dict[str, str]) -> None:
        tag, line = name.rpartition(" ")[2], self._parser.CurrentLineNumber
        if not self._open and tag != "graphml":
            raise self._source.error(line, f"it is <{tag}> XML, not GraphML. Export GraphML.")
        if self._open and self._open[-1][0] == "graph":
            if tag == "hyperedge":
                raise self._source.error(line, "hyperedges are not read. Export plain edges.")
            if tag in ("node", "edge"):
                (self.nodes if tag == "node" else self.edges).append((line, fields))
        if tag == "key" and fields.get("for", "all") in ("edge", "all"):
            self._keys[fields.get("id", "")] = fields.get("attr.name", fields.get("id", "")).lower()
        self.graphs += tag == "graph" and len(self._open) == 1
        self._open.append((tag, fields))
        _check_depth(self._source, len(self._open), line)
        self.text.clear()

    def end(self, name: str) -> None:
        tag, fields = self._open.pop()
        above, owner = self._open[-1] if self._open else ("", {})
        value = "".join(self.text).strip()
        if (above, tag) == ("edge", "data") and value:
            key = fields.get("key", "")
            owner.setdefault(self._keys.get(key, key), value)
        elif (above, tag) == ("key", "default") and owner.get("id") in self._keys:
            self.defaults[self._keys[owner["id"]]] = value


def _built(
    source: Source, graphs: int, nodes: list[Record], edges: list[Record], defaults: dict[str, str]
) -> Oracle:
    if graphs != 1:
        raise source.error(None, f"it holds {graphs} graphs. Save exactly one to a file.")
    index: dict[str, int] = {}
    for line, fields in nodes:
        if "id" not in fields or fields["id"] in index:
            raise source.error(line, "this node's id is missing or repeated. Give each its own.")
        index[fields["id"]] = len(index)
    ends = []
    for line, fields in edges:
        for end in "source", "target":
            if end not in fields:
                raise source.error(line, f"this edge has no {end}. Mend it.")
            if fields[end] not in index:
                source.contradiction(line, f"no node has the id {shown(fields[end])}")
            ends.append(index.setdefault(fields[end], len(index)))
    arcs = Arcs(source)
    arcs.add(ends[::2], ends[1::2], _weights(source, edges, defaults))
    names = [fields["label"] for _, fields in nodes if "label" in fields]
    names = names if len(set(names)) == len(index) else list(index)
    numbers = as_integers(names)
    if numbers is None:
        return arcs.oracle(len(names), names)
    arcs.remap(numbers.argsort().argsort())
    numbers.sort()
    return arcs.oracle(len(names), numbers)


def _weights(source: Source, edges: list[Record], defaults: dict[str, str]) -> list[float] | None:
    keys = sorted({key for _, fields in edges for key in fields} | set(defaults))
    if source.options.columns is None:
        chosen = [keys[k] for k in named_weight(keys)]
    elif (chosen := [x.lower() for x in listed(source.options.columns)[2:]]) and chosen[
        0
    ] not in keys:
        raise source.error(None, f"no edge has {chosen[0]!r}. They have: {', '.join(keys)}.")
    if not chosen:
        return None
    key, decimals, weights = chosen[0], Decimals(source), []
    for line, fields in edges:
        if (text := fields.get(key, defaults.get(key))) is None:
            raise source.error(
                line,
                f"this edge has no {key!r}, but others do. Fill it in, or leave weights out "
                "with --columns source,target.",
            )
        weights.append(decimals.read(text, line))
    source.note(f"took the attribute {key!r} as the weight")
    return weights
