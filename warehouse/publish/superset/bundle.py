"""The dashboard as a bundle that Superset imports: a zip of YAML files, written here as JSON, which YAML includes."""

import json
import uuid
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.passwords import redact, split_url
from warehouse.publish.superset.charts import COLOURS, DATASETS, Chart, rows
from warehouse.store.database import Connection
from warehouse.store.staging import replacing

_FOLDER = "teiten_dashboard"
_FORMAT = {"version": "1.0.0"}
# In this password's place, Superset asks for the real one when the bundle is imported.
_MASK = "X" * 10
_KEPT_PARAMETERS = {"host", "port", "sslmode", "sslrootcert", "sslcert", "sslkey", "connect_timeout"}


def write(connection: Connection, url: str, schema: str, path: Path) -> Path:
    user, place = _without_password(url)
    if path.suffix.lower() != ".zip":
        raise TeitenError(f"{redact(str(path))} cannot be a bundle. Give it a name that ends in .zip.")
    bundle = _Bundle(user, place, schema)
    with replacing(path) as staged:
        if path.exists() and not _is_ours(path):
            raise TeitenError(f"teiten did not make {path} and will not replace it. Choose another name.")
        with zipfile.ZipFile(staged, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in bundle.files(*_opening_view(connection)):
                archive.writestr(f"{_FOLDER}/{name}.yaml", json.dumps(content | _FORMAT, indent=1, ensure_ascii=False))
    log.info(f"Wrote {path}. Import it in Superset under Dashboards, which asks for the password of {user}.")
    return path


def _without_password(url: str) -> tuple[str, str]:
    """The account, and the rest of the URL."""
    if not url.startswith(("postgresql://", "postgres://")):
        raise TeitenError(f"The dashboard reads postgresql://user@host/database, and {redact(url)} is not that.")
    try:
        login, rest = split_url(url)
    except TeitenError as error:
        raise TeitenError(f"Cannot write a dashboard for {redact(url)}: {error}") from None
    place, _, parameters = rest.partition("?")
    user = login.partition(":")[0]
    if not user or not place.partition("/")[2]:
        raise TeitenError(
            "Name the account that Superset reads with, and the database: postgresql://user@host/database"
        )
    kept = urlencode([pair for pair in parse_qsl(parameters) if pair[0] in _KEPT_PARAMETERS])
    return user, f"{place}?{kept}" if kept else place


def _is_ours(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return all(name.startswith(f"{_FOLDER}/") for name in archive.namelist())


def _opening_view(connection: Connection) -> tuple[str | None, str | None, str | None]:
    """The disease and country that the dashboard opens on, and that country's code if it has subregions to map."""
    found = connection.execute(
        """select diseases.name, tops.name, if(bool_or(area_weekly.region != top_region), top_region, null)
        from area_weekly join diseases using (disease) join region_ancestors using (region)
        join regions as tops on top_region = tops.region
        where distance = 0 and (cases is not null or rate is not null)
        group by disease, diseases.name, top_region, tops.name
        order by disease = 'influenza' desc, count(*) desc, sum(cases) desc nulls last, disease, top_region limit 1"""
    ).fetchall()
    disease, country, mapped = found[0] if found else (None, None, None)
    return disease, country, mapped


class _Bundle:
    """Identifiers follow from the target, so a second import finds the first, and another target gets its own."""

    def __init__(self, user: str, place: str, schema: str) -> None:
        self.uri = f"postgresql+psycopg2://{user}:{_MASK}@{place}"
        self.database = f"teiten: {user}@{place.partition('?')[0]}"
        self.schema = schema

    def _id(self, *names: str) -> str:
        return str(uuid.uuid5(uuid.NAMESPACE_URL, json.dumps([self.database, *names])))

    def files(
        self, disease: str | None, country: str | None, mapped: str | None
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        yield "metadata", {"type": "Dashboard"}
        database = {"database_name": self.database, "sqlalchemy_uri": self.uri, "uuid": self._id(), "extra": {}}
        yield "databases/teiten", database | {"expose_in_sqllab": True, "allow_csv_upload": False}
        for name in DATASETS:
            yield f"datasets/teiten/{name}", self._dataset(name)
        layout = rows(mapped)
        for number, chart in enumerate(chart for _, charts in layout for chart in charts):
            yield f"charts/{number}", self._chart(chart)
        filters = [
            self._filter("Disease", "disease_name", disease),
            self._filter("Country", "country", country, within=["Disease"]),
            self._filter("Region", "place", within=["Disease", "Country"]) | {"sortMetric": "code"},
            self._filter("Season", "season", within=["Disease", "Country"], ascending=False),
        ]
        settings = {"native_filter_configuration": filters, "label_colors": COLOURS, "cross_filters_enabled": False}
        yield (
            "dashboards/teiten",
            {
                "dashboard_title": "Sentinel surveillance",
                "uuid": self._id(self.schema, "dashboard"),
                "published": True,
                "position": self._position(layout),
                "metadata": settings | {"filter_bar_orientation": "HORIZONTAL"},
            },
        )

    def _dataset(self, name: str) -> dict[str, Any]:
        comment, _, query = Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8").partition("\n")
        columns = DATASETS[name]
        return {
            "table_name": f"teiten {name}",
            "description": comment.removeprefix("-- "),
            "schema": self.schema,
            "sql": query.strip(),
            "columns": [
                {"column_name": column, "type": kind, "is_dttm": kind == "DATE", "groupby": True, "filterable": True}
                for column, kind in columns.items()
            ],
            "metrics": [{"metric_name": "code", "expression": "min(region)"}] if "place" in columns else [],
            "uuid": self._id(self.schema, "dataset", name),
            "database_uuid": self._id(),
        }

    def _chart(self, chart: Chart) -> dict[str, Any]:
        return {
            "slice_name": chart.title,
            "viz_type": chart.form["viz_type"],
            "params": chart.form | {"adhoc_filters": []},
            "uuid": self._id(self.schema, "chart", chart.title),
            "dataset_uuid": self._id(self.schema, "dataset", chart.dataset),
        }

    def _filter(
        self, name: str, column: str, value: str | None = None, *, within: Sequence[str] = (), ascending: bool = True
    ) -> dict[str, Any]:
        """It always has exactly one value, so no chart adds diseases up, or a region to its country."""
        chosen = {
            "extraFormData": {"filters": [{"col": column, "op": "IN", "val": [value]}]},
            "filterState": {"value": [value], "label": value},
        }
        return {
            "id": f"NATIVE_FILTER-{name}",
            "name": name,
            "type": "NATIVE_FILTER",
            "filterType": "filter_select",
            "targets": [{"column": {"name": column}, "datasetUuid": self._id(self.schema, "dataset", "weeks")}],
            "controlValues": {
                "enableEmptyFilter": True,
                "multiSelect": False,
                "creatable": False,
                "defaultToFirstItem": value is None,
                "sortAscending": ascending,
            },
            "requiredFirst": value is None,
            "defaultDataMask": chosen if value else {"extraFormData": {}, "filterState": {}},
            "cascadeParentIds": [f"NATIVE_FILTER-{parent}" for parent in within],
            "scope": {"rootPath": ["ROOT_ID"], "excluded": []},
        }

    def _position(self, layout: list[tuple[int, list[Chart]]]) -> dict[str, Any]:
        nodes: dict[str, Any] = {"DASHBOARD_VERSION_KEY": "v2"}

        def add(kind: str, key: str, parents: list[str], **meta: Any) -> list[str]:
            nodes[key] = {"type": kind, "id": key, "children": [], "parents": parents, "meta": meta}
            if parents:
                nodes[parents[-1]]["children"].append(key)
            return [*parents, key]

        grid = add("GRID", "GRID_ID", add("ROOT", "ROOT_ID", []))
        for number, (height, charts) in enumerate(layout):
            row = add("ROW", f"ROW-{number}", grid, background="BACKGROUND_TRANSPARENT")
            for chart in charts:
                size = {"width": chart.width, "height": height, "chartId": len(nodes), "sliceName": chart.title}
                add("CHART", f"CHART-{len(nodes)}", row, uuid=self._id(self.schema, "chart", chart.title), **size)
        return nodes
