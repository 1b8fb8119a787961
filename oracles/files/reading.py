"""The way from a path to a graph: unpack, identify, read, build.

`unpacking` finds the bytes, `choosing` the file among several, and `source` decodes it. `formats`
lists what it may be. A reader hands arcs to `arcs`, which settles the labels and builds the oracle.
"""

from __future__ import annotations

from pathlib import Path

from oracles.errors import InputError
from oracles.files.formats import FORMATS, Format, Reader
from oracles.files.head import Head
from oracles.files.parts import joined
from oracles.files.readers import webgraph
from oracles.files.source import NotThisFormat, Options, Source
from oracles.oracle import Oracle


def read_graph(path: Path, format: str | None, options: Options) -> Oracle:
    if webgraph.is_meant(path, format):
        return webgraph.read_webgraph(path, options)
    named = None if format is None else _named(format)
    source = joined(Source.unpacked(path, options))
    try:
        graph = source.decoding(lambda: _read(named, source) if named else _identified(source))
    except MemoryError:
        raise source.too_large("it") from None
    if (table := source.vertex_table) and not any(table.name in note for note in graph.notes):
        graph.notes += (f"left out {table.name}; see --member",)
    return graph


def _named(name: str) -> Format:
    readable = {x: format for format in FORMATS for x in format.names.split()}
    if name not in readable:
        raise InputError(f"Unknown format {name!r}. Choose from: {', '.join(readable)}.")
    return readable[name]


def _identified(source: Source) -> Oracle:
    head = Head(source)
    for format in FORMATS:
        if format.recognises(head):
            notes = source.notes.copy()
            try:
                return _read(format, source, format.try_reading)
            except NotThisFormat:
                source.notes = notes
    raise AssertionError("The last format takes any table.")


def _read(format: Format, source: Source, read: Reader | None = None) -> Oracle:
    if source.options.two_mode and format.names and not format.two_mode:
        name = format.names.split()[0]
        raise source.error(None, f"{name} has one kind of vertex. Leave out --two-mode.")
    return (read or format.read)(source)
