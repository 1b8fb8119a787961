import contextlib
import json
import urllib.parse

import pytest
import sqlalchemy as sa
from support import labelled_edges, random_graph

import oracles
import proptest

PATH = oracles.from_edges([0, 1], [1, 2])


@contextlib.contextmanager
def statements():
    seen = []

    def note(connection, cursor, statement, *_):
        seen.append(statement)

    sa.event.listen(sa.Engine, "before_cursor_execute", note)
    try:
        yield seen
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", note)


def test_a_round_is_one_round_trip(database):
    oracles.save(random_graph(60_000, 90_000), database)
    with oracles.load(database) as graph, statements() as seen:
        result = proptest.run("components", graph, eps=0.02, seed=0)
    assert not result.exact
    assert len(seen) == result.queries.rounds < result.queries.total / 50


def test_stated_facts_spare_the_scan(database, sql):
    sql(
        database, "CREATE TABLE road (a bigint, b bigint)", "INSERT INTO road VALUES (0, 1), (2, 1)"
    )
    with statements() as seen, oracles.load(f"{database}?table=road&n=5&max_degree=2") as graph:
        assert not [x for x in seen if "FROM" in x and '"road"' in x and "PRAGMA" not in x]
        assert graph.degree([0, 1, 4]).tolist() == [1, 2, 0]
        assert "no index starts with column 'a'" in graph.notes[0]
    with (
        oracles.from_sql(database, table="road", n=5, max_degree=1) as graph,
        pytest.raises(oracles.BackendError, match="max_degree"),
    ):
        graph.degree(1)


@pytest.mark.parametrize("value", ["NULL", "-1"])
def test_a_value_that_is_no_vertex_is_an_error(database, sql, value):
    sql(database, "CREATE TABLE edges (u int, v int)", f"INSERT INTO edges VALUES (0, {value})")
    with pytest.raises(oracles.InputError, match=value):
        oracles.load(database)


def test_a_scan_reports_unused_numbers_and_a_false_symmetry(database, sql):
    sql(database, "CREATE TABLE edges (u int, v int)", "INSERT INTO edges VALUES (1, 2)")
    with oracles.load(database) as graph:
        assert "1 of the vertices 0..2 are in no row, and count as isolated" in graph.notes
    with pytest.raises(oracles.InputError, match="Leave out symmetric"):
        oracles.from_sql(database, symmetric=True)


def test_existing_tables_are_kept_unless_replacing_is_asked(database, sql, cli, tmp_path):
    sql(database, "CREATE TABLE edges (mine int)", "INSERT INTO edges VALUES (42)")
    (file := tmp_path / "edges.txt").write_text("a b\nb c\n")
    status, _, notices = cli("convert", file, database)
    assert (status, "--replace" in notices) == (2, True)
    assert sql(database, "SELECT * FROM edges") == [(42,)]
    assert cli("convert", file, database, "--replace")[0] == 0
    assert json.loads(cli("info", database, "--json")[1])["edges"] == 2


def test_a_failed_replacement_loses_nothing(database):
    def fail(done, total):
        raise KeyboardInterrupt

    oracles.save(PATH, database)
    with pytest.raises(KeyboardInterrupt):
        oracles.save(random_graph(9, 9), database, replace=True, progress=fail)
    with oracles.load(database) as graph:
        assert labelled_edges(graph) == labelled_edges(PATH)


@pytest.mark.parametrize("name", ['x"; DROP TABLE keep; --', "100% :a ?(b)s", "Größe.1"])
def test_table_names_stay_text(database, sql, name):
    sql(database, "CREATE TABLE keep (a int)")
    url = f"{database}?table={urllib.parse.quote(name)}"
    oracles.save(PATH, url)
    with oracles.load(url) as graph:
        assert labelled_edges(graph) == labelled_edges(PATH)
    assert sql(database, "SELECT count(*) FROM keep") == [(0,)]


def test_queries_see_one_snapshot(database, sql):
    if database.startswith("sqlite"):
        sql(database, "PRAGMA journal_mode=WAL")
    oracles.save(PATH, database)
    with oracles.load(database) as graph:
        sql(database, "DELETE FROM edges")
        assert graph.degree(1) == 2


def test_a_dropped_connection_is_an_error_and_never_a_verdict(postgres, sql):
    @proptest.declare(
        solves=proptest.problems.connectivity,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: 9,
        complexity="",
    )
    def careless(graph, p, rng):
        with contextlib.suppress(Exception):
            graph.degree(0)
        return True

    oracles.save(PATH, postgres)
    with oracles.load(postgres) as graph:
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        sql(
            postgres, f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}"
        )
        for algorithm in careless, "components":
            with pytest.raises(oracles.BackendError, match="Check the database"):
                proptest.run(algorithm, graph)
        with pytest.raises(oracles.BackendError):
            proptest.audit("components", graph=graph, effort=0.01)


def test_passwords_appear_nowhere(postgres, cli, tmp_path):
    url = sa.make_url(postgres)
    right = url.set(password=url.password or "open-sesame")
    wrong = url.set(password="pa@ss/open-sesame", database="absent")
    (file := tmp_path / "edges.txt").write_text("0 1\n")
    said = ""
    for address in (x.render_as_string(hide_password=False) for x in (right, wrong)):
        for arguments in (
            ["convert", file, address, "--json"],
            ["run", "mst-weight", address],
            ["audit", "components", "--graph", address, "--effort", 0.001, "--json"],
            ["info", address + "?n=many"],
            ["info", address.replace("%40", "@")],
            ["info", file, address],
        ):
            said += str(cli(*arguments))
    assert url.host in said
    assert "open-sesame" not in said
    assert right.password not in said


@pytest.mark.parametrize("kind", ["TEXT", ""])
def test_text_ids_are_never_an_empty_graph(sql, tmp_path, kind):
    url = f"sqlite:///{tmp_path}/graph.db"
    sql(url, f"CREATE TABLE edges (u {kind}, v {kind})", "INSERT INTO edges VALUES ('0', '1')")
    with pytest.raises(oracles.InputError, match="where a vertex number belongs"):
        oracles.from_sql(url, n=2).degree(0)


def test_a_vertex_past_the_stated_n_is_an_error(database, sql):
    sql(database, "CREATE TABLE edges (u int, v int)", "INSERT INTO edges VALUES (5, 6)")
    with (
        oracles.from_sql(database, n=3) as graph,
        pytest.raises(oracles.InputError, match="outside"),
    ):
        graph.degree(0)


@pytest.mark.parametrize("name", ["a%20b.db", "a?n=1#b.db"])
def test_a_files_name_is_no_url(tmp_path, name):
    oracles.save(PATH, f"sqlite:///{tmp_path}/x.db")
    assert oracles.load((tmp_path / "x.db").rename(tmp_path / name)).edge_count == 2


@pytest.mark.parametrize("facts", [{}, {"n": 2, "max_weight": 9}])
def test_both_ends_of_a_symmetric_table_agree_on_the_weight(database, sql, facts):
    rows = "INSERT INTO edges VALUES (0, 1, 7), (1, 0, 3)"
    sql(database, "CREATE TABLE edges (u numeric, v numeric, weight numeric)", rows)
    with oracles.from_sql(database, symmetric=True, **facts) as graph:
        assert graph.weighted_neighbor([0, 1], 0)[1].tolist() == [3, 3]


def test_converting_within_one_database(database, sql, cli):
    sql(database, "CREATE TABLE edges (u int, v int)", "INSERT INTO edges VALUES (0, 1), (1, 2)")
    sql(database, "CREATE VIEW seen AS SELECT * FROM edges")
    copy = f"{database}?table=copy"
    for flags in [], ["--replace"]:
        assert cli("convert", database, copy, *flags)[0] == 0
        with oracles.load(copy) as graph:
            assert labelled_edges(graph) == labelled_edges(PATH)
    if database.startswith("sqlite"):
        spelt = [(database, f"{database}?table=EDGES"), (f"{database}?table=seen", database)]
    else:
        spelt = [(database, f"{database}?table=public.edges")]
    for source, target in (database, database), (copy, f"{copy}_facts"), *spelt:
        status, _, notices = cli("convert", source, target, "--replace")
        assert (status, "would destroy the input" in notices) == (2, True)
    assert sql(database, "SELECT * FROM seen") == [(0, 1), (1, 2)]


def test_schemas_materialized_views_and_odd_types(postgres, sql):
    sql(
        postgres,
        "CREATE SCHEMA rail",
        "CREATE MATERIALIZED VIEW rail.links AS SELECT 0 AS u, 1 AS v, interval '1 hour' AS cost",
    )
    with pytest.raises(oracles.InputError, match=r"'cost'.*INTERVAL, where a weight belongs"):
        oracles.from_sql(postgres, table="rail.links")
    with oracles.from_sql(postgres, table="rail.links", columns="u,v") as graph:
        oracles.save(graph, f"{postgres}?table=rail.copy")
    assert sql(postgres, "SELECT count(*) FROM rail.copy") == [(2,)]
    with oracles.from_sql(f"jdbc:{postgres}", table="rail.copy") as graph:
        assert graph.edge_count == 1


@pytest.mark.parametrize(
    "address",
    [
        "mysql://me@corp:sesame@host/db",
        "jdbc:mysql://me:sesame@host/db",
        " mysql://me:open sesame@host/db",
        "my sql://me:sesame@host/db",
        "mysql:/me:sesame@host/db",
        "host=h password='open sesame'",
    ],
)
def test_a_mistyped_address_shows_no_password(cli, address):
    with pytest.raises(oracles.InputError) as raised:
        oracles.load(address)
    assert "sesame" not in str(raised.value) + str(cli("info", address))
