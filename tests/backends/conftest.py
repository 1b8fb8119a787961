import os
import uuid

import pytest
import sqlalchemy as sa
from support import missing


@pytest.fixture
def postgres():
    """A fresh database on the server that PROPTEST_POSTGRES names."""
    if not (server := os.environ.get("PROPTEST_POSTGRES")):
        missing("a PostgreSQL server's URL in PROPTEST_POSTGRES")
    url, name = sa.make_url(server).set(drivername="postgresql+psycopg"), f"t{uuid.uuid4().hex}"
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/graph.db"
    return request.getfixturevalue("postgres")


@pytest.fixture
def sql():
    """Runs statements on a connection of its own, and returns the last one's rows."""

    def execute(url, *statements):
        with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
            results = [connection.exec_driver_sql(statement) for statement in statements]
            return results[-1].all() if results[-1].returns_rows else None

    return execute
