"""Creating the models' views, macros and empty derived tables.

Every model is read by its own name. For a materialized one that is a view, which passes on the stored rows.
"""

import re
from collections.abc import Collection
from dataclasses import replace

from warehouse.errors import TeitenError
from warehouse.store import builder
from warehouse.store.catalog import READ, Model, definitions
from warehouse.store.database import INTERNAL, Connection, column, put_setting, setting
from warehouse.store.glossary import GLOSSARY
from warehouse.store.spans import ALL_TIME
from warehouse.store.sqltext import identifier, literal

_HERE = "database_name = current_database()"
_IN_MAIN = f"{_HERE} and schema_name = 'main'"


def _note_macro(values: list[str]) -> str:
    """`coded_note(code, english, ...)` in SQL is `analytics.notes.Note`. Its values fill the fields in order."""
    names = r"regexp_extract_all(english, '\{(\w+)', 1)"
    parameters = ", ".join(f"json_array({names}[{place}], {value})" for place, value in enumerate(values, 1))
    text = ", ".join([r"regexp_replace(english, '\{\w+', '{', 'g')", *values])
    fields = f"'code': code, 'english': english, 'parameters': json_array({parameters}), 'text': format({text})"
    return f"({', '.join(['code', 'english', *values])}) as {{{fields}}}"


_NOTE_MACRO = f"create macro {INTERNAL}.coded_note" + ", ".join(_note_macro(list("abcd"[:size])) for size in range(5))


def recreate(connection: Connection, tables: Collection[str]) -> None:
    """Replace teiten's views with those of this release, and leave the derived tables to be built.

    `tables` are those that the migrations make.
    """
    _drop(connection, (setting(connection, "views") or "").split())
    taken = _names_in_main(connection)
    wanted = _read_by_users(connection) - taken
    connection.execute(f"create schema {INTERNAL}")
    builder.start(connection)
    connection.execute(_NOTE_MACRO)
    in_main = []
    for name, model in definitions().items():
        if not model.internal and name in taken:
            raise TeitenError(
                f'This release needs the name "{name}", which a table or view of yours has.'
                " Rename yours with any DuckDB client, then try again. Nothing was changed."
            )
        _create(connection, replace(model, text=_qualified(model.text, tables)))
        if is_wanted := model.internal and model.arguments is None and name in wanted:
            connection.execute(f"create view main.{name} as from {INTERNAL}.{name}")
        if is_wanted or not model.internal:
            in_main.append(name)
    _describe_columns(connection)
    put_setting(connection, "views", " ".join(in_main))
    builder.outdate(connection)


def _drop(connection: Connection, ours: list[str]) -> None:
    for name in ours:
        connection.execute(f"drop view if exists main.{identifier(name)}")
    for name in _macros_in_main(connection).intersection(ours):
        connection.execute(f"drop macro table main.{identifier(name)}")
    connection.execute(f"drop schema if exists {INTERNAL} cascade")


def _macros_in_main(connection: Connection) -> set[str]:
    found = "select function_name from duckdb_functions() where function_type = 'table_macro' and not internal"
    return set(column(connection, f"{found} and {_IN_MAIN}"))


def _names_in_main(connection: Connection) -> set[str]:
    relations = column(
        connection,
        "select lower(table_name) from information_schema.tables"
        " where table_catalog = current_database() and table_schema = 'main'",
    )
    return {*relations, *_macros_in_main(connection)}


def _read_by_users(connection: Connection) -> set[str]:
    """Releases before 1.2.0 kept internal views in `main`. One that a user's view or macro reads keeps that name."""
    texts = column(
        connection,
        f"""select lower(sql) from duckdb_views() where {_HERE} and not internal
        union all select lower(macro_definition) from duckdb_functions() where {_HERE} and not internal""",
    )
    return {word for text in texts for word in re.findall(rf"(?<!{INTERNAL}\.)\b\w+", text)}


def _full_name(model: Model) -> str:
    return f"{INTERNAL if model.internal else 'main'}.{model.name}"


def _qualified(text: str, tables: Collection[str]) -> str:
    """With each name's schema, so that a client needs no search path, and may attach the file under any name."""
    models = definitions()

    def in_full(read: re.Match[str]) -> str:
        word, name = read.groups()
        if name not in models:
            return f"{word} main.{name}" if name in tables else read[0]
        if not _is_read_as_macro(models[name]):
            return f"{word} {_full_name(models[name])}"
        alias = "" if text.startswith(" as ", read.end()) else f" as {name}"
        return f"{word} {_full_name(models[name])}(){alias}"

    return READ.sub(in_full, text).replace("coded_note(", f"{INTERNAL}.coded_note(")


def _is_read_as_macro(model: Model) -> bool:
    """Other models read an internal view as a macro of the same name.

    In a file that is attached to DuckDB 1.4 or earlier, a view outside `main` cannot see the tables there.
    """
    return model.internal and model.arguments is None and not model.materialized


def _create(connection: Connection, model: Model) -> None:
    name = _full_name(model)
    if model.arguments is not None:
        connection.execute(f"create macro {name}({model.arguments}) as table\n{model.text}")
        connection.execute(f"comment on macro table {name} is {literal(model.description)}")
        return
    # As text, since a view that is stored parsed forgets which of its CTEs are `not materialized`.
    query = _create_stored(connection, model) if model.materialized else literal(model.text)
    if _is_read_as_macro(model):
        connection.execute(f"create macro {name}() as table from query({query})")
    connection.execute(f"create view {name} as from query({query})")
    connection.execute(f"comment on view {name} is {literal(model.description)}")


def _create_stored(connection: Connection, model: Model) -> str:
    """Returns an expression for the query of the model's view.

    The stored rows are not wanted in the midst of a load, nor by a client that sets `as_of` for itself.
    """
    rows = builder.rows_in(model, ALL_TIME, earlier=None) if model.materialized == "incremental" else model.text
    connection.execute(f"create table {INTERNAL}.stored_{model.name} as from (\n{rows}) limit 0")
    return f"""case
        when getvariable('temp_tables') = coalesce(getvariable('as_of')::date::varchar, 'today')
            then 'from temp.stored_{model.name}'
        when getvariable('as_of') is null and {INTERNAL}.is_built() then 'from {INTERNAL}.stored_{model.name}'
        else {literal(rows)} end"""


def _describe_columns(connection: Connection) -> None:
    public = [name for name, model in definitions().items() if not model.internal]
    found = f"select table_name, column_name from duckdb_columns() where {_IN_MAIN} and table_name in {literal(public)}"
    for name, field in connection.execute(found).fetchall():
        connection.execute(f"comment on column main.{name}.{identifier(field)} is {literal(GLOSSARY[field])}")
