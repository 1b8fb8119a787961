"""The one place where a file is decompressed, decoded and cut into lines."""

from __future__ import annotations

import bz2
import codecs
import contextlib
import functools
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, TypeVar

import attrs

from oracles.errors import FormatError, InputError

T = TypeVar("T")

MAX_LINE = 2**27
_BLOCK = 2**20
_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

# Windows-1252 leaves five bytes undefined. Each becomes the character of that number.
codecs.register_error(
    "oracles.latin1",
    lambda error: (chr(error.object[error.start]), error.start + 1),  # type: ignore[arg-type]
)


@attrs.frozen
class Options:
    columns: str | Sequence[int | str] | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    encoding: str | None = None
    lenient: bool = False
    progress: Callable[[int, int], None] | None = None


class Source:
    """A file that can be read from its start any number of times, and the notes made on it."""

    def __init__(self, path: Path, options: Options) -> None:
        self.path, self.name, self.options = path, path.name, options
        self.notes: list[str] = []
        self._piped: bytes | None = None
        self._legacy = False

    def error(self, line: int | None, text: str) -> FormatError:
        return FormatError(f"{self.name}{f', line {line}' if line else ''}: {text}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def contradiction(self, line: int | None, text: str) -> None:
        """The file disagrees with its own header."""
        if not self.options.lenient:
            raise self.error(line, f"{text}. Fetch the file again, or accept it with --lenient.")
        self.note(text)

    @contextlib.contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with self._opened() as (_, file):
            yield file

    @functools.cached_property
    def start(self) -> bytes:
        with self.binary() as file:
            return file.read(4096)

    def decoding(self, read: Callable[[], T]) -> T:
        """Call `read`, and once more with Windows-1252 if the text proves not to be UTF-8."""
        try:
            return read()
        except UnicodeError:
            if self._legacy or self._declared_encoding():
                raise self.error(
                    None, f"it is not valid {self._declared_encoding()}. Set --encoding."
                ) from None
        self._legacy = True
        self.notes = ["not UTF-8, so read as Windows-1252; --encoding names another code page"]
        return self.decoding(read)

    def blocks(self, after: int = 0) -> Iterator[tuple[int, str]]:
        """Runs of whole lines past line `after`, each with the number of its first line."""
        number = 1
        for block in self._blocks():
            count = block.count("\n")
            if number > after:
                yield number, block
            elif number + count > after + 1:
                yield after + 1, block.split("\n", after + 1 - number)[-1]
            number += count

    def lines(self, after: int = 0) -> Iterator[tuple[int, str]]:
        for first, block in self.blocks(after):
            yield from numbered(first, block)

    def _blocks(self) -> Iterator[str]:
        encoding = "cp1252" if self._legacy else self._declared_encoding() or "utf-8"
        errors = "oracles.latin1" if self._legacy else "strict"
        with self._opened() as (raw, file):
            size = len(self._piped) if self._piped else self.path.stat().st_size
            text = io.TextIOWrapper(file, encoding, errors)
            while block := text.read(_BLOCK):
                if not block.endswith("\n"):
                    block += (rest := text.readline(MAX_LINE))
                    if len(rest) == MAX_LINE:
                        raise self.error(
                            None, f"a line is past the limit of {MAX_LINE:,} characters."
                        )
                if "\0" in block:
                    raise self.error(None, "it holds NUL bytes, so it is in no format read here.")
                if self.options.progress:
                    self.options.progress(raw.tell(), size)
                block = block.replace("\ufeff", "").removesuffix("\x1a")
                yield block if block.endswith("\n") else block + "\n"

    def _declared_encoding(self) -> str | None:
        start, named = self.start, self.options.encoding
        named = named or next((x for mark, x in _MARKS.items() if start.startswith(mark)), None)
        if not named and len(start) >= 2 and start.count(0) > len(start) // 4:
            named = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        stated = re.match(rb"<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w.-]+)", start)
        named = named or (stated[1].decode() if stated else None)
        try:
            "a".encode(named or "utf-8")
        except (LookupError, ValueError):
            raise self.error(None, f"unknown encoding {named!r}. Set --encoding.") from None
        return named

    @contextlib.contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        try:
            if self._piped is None and not self.path.is_file():
                self._piped = self.path.read_bytes()
            with self.path.open("rb") if self._piped is None else io.BytesIO(self._piped) as raw:
                start = raw.read(10)
                raw.seek(0)
                unpack = next((f for mark, f in _PACKINGS.items() if re.match(mark, start)), None)
                yield raw, unpack(raw) if unpack else raw
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if cause := getattr(error, "strerror", None):
                raise InputError(f"Cannot read {self.path}: {cause}. Check the path.") from None
            raise self.error(
                None, f"it is damaged or cut short ({error}). Fetch it again."
            ) from None


def numbered(first: int, block: str) -> Iterator[tuple[int, str]]:
    return enumerate(block.split("\n")[:-1], first)


def shown(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
