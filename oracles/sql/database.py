"""A connection that keeps its password to itself and turns every failure into our own error."""

from __future__ import annotations

import contextlib
import json
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from oracles.errors import BackendError, InputError
from oracles.loading import without_password
from oracles.protocol import Ints

VERSION = 1


def _flag(text: str) -> bool:
    return bool(["false", "true", "0", "1", "no", "yes"].index(text.lower()) % 2)


_SETTINGS: dict[str, Callable[[str], Any]] = {
    "table": str,
    "columns": str,
    "symmetric": _flag,
    "n": int,
    "max_degree": int,
    "edge_count": int,
    "min_weight": float,
    "max_weight": float,
    "integer_weights": _flag,
}


class Database:
    """One transaction on one connection. `settings` are our own keys from the URL's query."""

    def __init__(self, address: str, *, writing: bool) -> None:
        url = _parsed(address)
        self.name = without_password(url.set(query={}).render_as_string())
        self.settings = {k: _setting(k, x) for k, x in url.query.items() if k in _SETTINGS}
        self._secrets = [url.password, *(x for k, x in url.query.items() if "pass" in k.lower())]
        self.dialect = url.get_backend_name()
        if self.dialect not in ("postgresql", "sqlite"):
            raise InputError(f"{self.name}: the URL must start with postgresql:// or sqlite://.")
        with self.guard():
            self._engine = _engine(url.difference_update_query(_SETTINGS), writing)
            self.connection = self._engine.connect()
            if self.dialect == "sqlite":
                self.connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
            elif not writing:
                self.connection.execution_options(
                    isolation_level="REPEATABLE READ", postgresql_readonly=True
                )

    @contextlib.contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except ImportError as error:
            raise InputError(f"{self.name} needs {error.name}. Install the `sql` extra.") from None
        except Exception as error:
            driver = type(error).__module__.partition(".")[0]
            if driver not in ("sqlalchemy", "sqlite3", "psycopg", "psycopg2"):
                raise
            cause = str(getattr(error, "orig", None) or error).partition("\n")[0]
            for secret in filter(None, self._secrets):
                cause = cause.replace(str(secret), "***")
            raise BackendError(
                f"{self.name} failed: {cause.rstrip('.')}. Check the database and try again."
            ) from None

    def rows(self, statement: Any) -> list[Any]:
        with self.guard():
            return list(self.connection.execute(statement).all())

    def tables(self) -> list[str]:
        with self.guard():
            inspector = sa.inspect(self.connection)
            return [*inspector.get_table_names(), *inspector.get_view_names()]

    def among(self, column: Any, values: Ints) -> Any:
        """``column IN values`` with one bound parameter, however many values there are."""
        if self.dialect == "postgresql":
            text = sa.literal("{" + ",".join(map(str, values.tolist())) + "}", sa.Text)
            return column == sa.any_(sa.cast(text, postgresql.ARRAY(sa.BigInteger)))
        each = sa.func.json_each(json.dumps(values.tolist())).table_valued("value")
        return column.in_(sa.select(each.c.value))

    def close(self) -> None:
        with contextlib.suppress(sa.exc.SQLAlchemyError):
            self.connection.close()
        self._engine.dispose()


def own_tables(name: str, *, weighted: bool = True) -> tuple[sa.Table, sa.Table, sa.Table]:
    """The arcs, labels and facts that `save` writes. Indexes come after the rows."""
    metadata, whole = sa.MetaData(), sa.BigInteger
    arcs = [sa.Column(key, whole, nullable=False) for key in ("slot", "source", "target")]
    weight = [sa.Column("weight", sa.Double, nullable=False)] if weighted else []
    labels = sa.Column("vertex", whole, primary_key=True, autoincrement=False)
    return (
        sa.Table(name, metadata, *arcs, *weight, quote=True),
        sa.Table(f"{name}_labels", metadata, labels, sa.Column("label", sa.Text), quote=True),
        sa.Table(f"{name}_facts", metadata, sa.Column("proptest", sa.Text), quote=True),
    )


def _parsed(address: str) -> sa.URL:
    try:
        url = sa.make_url(address)
        if "@" in (url.host or "") or (url.host and "@" in (url.database or "")):
            raise ValueError
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(
            "The database URL is malformed. Write it as postgresql://user:password@host/name or "
            "sqlite:///path, with @ in a password as %40."
        ) from None
    return url.set(drivername="postgresql+psycopg") if url.drivername in _POSTGRES else url


_POSTGRES = "postgres", "postgresql"


def _setting(key: str, text: Any) -> Any:
    try:
        if not isinstance(text, str):
            raise ValueError
        return _SETTINGS[key](text)
    except ValueError:
        raise InputError(f"{key}={text} in the database URL is not a value for {key}.") from None


def _engine(url: sa.URL, writing: bool) -> sa.Engine:
    if url.get_backend_name() != "sqlite":
        # A prepared statement's generic plan cannot see the batch, and may choose a scan.
        arguments = {"prepare_threshold": None} if url.get_driver_name() == "psycopg" else {}
        return sa.create_engine(url, poolclass=sa.NullPool, connect_args=arguments)
    if url.query:
        raise InputError(f"Unknown URL option {min(url.query)!r}. Use: {', '.join(_SETTINGS)}.")
    if url.database in (None, "", ":memory:"):
        raise InputError("Name the SQLite file, as in sqlite:///graph.db.")
    path = Path(str(url.database))
    if not writing and not path.is_file():
        raise InputError(f"There is no SQLite file {path}. An absolute path takes four slashes.")
    target = f"{path.resolve().as_uri()}?mode={'rwc' if writing else 'ro'}"
    return sa.create_engine(
        "sqlite://",
        poolclass=sa.NullPool,
        creator=lambda: sqlite3.connect(
            target, uri=True, isolation_level=None, check_same_thread=False
        ),
    )
