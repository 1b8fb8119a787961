"""Builds the graph of a format that declares its nodes and edges, each with attributes."""

from __future__ import annotations

import attrs

from oracles.files.arcs import HeldArcs, as_integers
from oracles.files.numbers import Decimals
from oracles.files.source import Source, shown
from oracles.files.tables.columns import listed, named_weight
from oracles.oracle import Oracle
from oracles.wording import left_out

# Its line, if that is known, and its attributes under names in lower case.
Record = tuple[int | None, dict[str, str]]


@attrs.define
class Records:
    """A node has an "id" and perhaps a "label", and an edge a "source" and a "target".

    `defaults` are the file's own for edges. `unit_weight` says that the format itself gives an
    edge with no "weight" the weight 1.
    """

    nodes: list[Record] = attrs.Factory(list)
    edges: list[Record] = attrs.Factory(list)
    defaults: dict[str, str] = attrs.Factory(dict)
    graphs: int = 0
    directed: bool = False
    unit_weight: bool = False

    def oracle(self, source: Source) -> Oracle:
        if self.graphs != 1:
            raise source.error(None, f"it holds {self.graphs} graphs. Save exactly one to a file.")
        index: dict[str, int] = {}
        for line, fields in self.nodes:
            if "id" not in fields or fields["id"] in index:
                raise source.error(line, "a node's id is missing or repeated. Give each its own.")
            index[fields["id"]] = len(index)
        ends = []
        for line, fields in self.edges:
            for end in "source", "target":
                if end not in fields:
                    raise source.error(line, f"an edge has no {end}. Mend it.")
                if fields[end] not in index:
                    source.contradiction(line, f"no node has the id {shown(fields[end])}")
                ends.append(index.setdefault(fields[end], len(index)))
        if self.directed:
            source.note_directed()
        arcs = HeldArcs(source)
        arcs.add(ends[::2], ends[1::2], self._weights(source))
        names = [fields["label"] for _, fields in self.nodes if "label" in fields]
        names = names if len(set(names)) == len(index) else list(index)
        if (numbers := as_integers(names)) is None:
            return arcs.oracle(len(names), names)
        arcs.remap(numbers.argsort().argsort())
        numbers.sort()
        return arcs.oracle(len(names), numbers)

    def _weights(self, source: Source) -> list[float] | None:
        keys = sorted({key for _, fields in self.edges for key in fields} | set(self.defaults))
        if source.options.columns is None:
            chosen = [keys[k] for k in named_weight(keys)]
        else:
            chosen = [x.lower() for x in listed(source.options.columns)[2:]]
        if not chosen:
            if others := [repr(x) for x in keys if x not in ("source", "target", "id")]:
                source.note(left_out("attribute", others, "--columns source,target,NAME takes one"))
            return None
        key, decimals, weights = chosen[0], Decimals(source), []
        if key not in keys:
            raise source.error(None, f"no edge has {key!r}. They have: {', '.join(keys)}.")
        for line, fields in self.edges:
            text = fields.get(key, self.defaults.get(key))
            if text is None and self.unit_weight and key == "weight":
                text = "1"
                source.note("gave edges without a weight the format's default, 1")
            if text is None:
                raise source.error(
                    line,
                    f"an edge has no {key!r}, but others do. Fill it in, or leave weights out "
                    "with --columns source,target.",
                )
            weights.append(decimals.read(text, line))
        source.note(f"took the attribute {key!r} as the weight")
        return weights
