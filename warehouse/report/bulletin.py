"""Putting the pages together, and writing them."""

import os
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from warehouse.dimensions.weeks import Period
from warehouse.errors import TeitenError, require_choice
from warehouse.messages import count, log
from warehouse.report.attention import attention
from warehouse.report.charts import PATHOGENS, UNITS
from warehouse.report.disease import disease_part
from warehouse.report.issue import Issue, Row, choose
from warehouse.report.laboratory import laboratory
from warehouse.report.language import LANGUAGES, Language, about, number
from warehouse.report.studies import studies
from warehouse.store.database import Connection
from warehouse.store.loads import is_demo
from warehouse.store.staleness import staleness
from warehouse.version import __version__

# The studies of burden and of age are of influenza, so they do not go with another disease's bulletin.
_STUDIED = ("influenza", "ili")
_INDEX, _STUDIES = "index.html", "studies.html"


def write(
    connection: Connection, path: Path, disease: str | None, region: str | None, week: Period | None, lang: str
) -> None:
    """One page, with the studies' page beside it if there are any."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise TeitenError(f"The bulletin is an HTML file, so its name ends in .html, unlike {path}.")
    issue, disease = _issue(connection, disease, region, week, lang)
    render, beside = _renderer(issue), path.with_stem(f"{path.stem}-studies")
    page = {
        "attention": attention(issue),
        "open_week": issue.open_week(disease),
        "laboratory": laboratory(issue, disease),
    }
    _save(path, render(**page, part=disease and disease_part(issue, disease)))
    if disease in _STUDIED and (plots := studies(issue)):
        _save(beside, render(studies=plots))
        log.info(f"Wrote the studies' plots to {beside}.")


def write_all(connection: Connection, folder: Path, region: str | None, week: Period | None, lang: str) -> Path:
    """A page for each disease, and one that leads to them, which is returned."""
    issue, main = _issue(connection, None, region, week, lang)
    render, plots = _renderer(issue), studies(issue)
    files = {disease: _file_name(disease) for disease in issue.diseases}
    for disease, name in files.items():
        log.debug(f"Writing {name}")
        page = render(
            part=disease_part(issue, disease),
            laboratory=laboratory(issue, disease),
            open_week=issue.open_week(disease),
            home=_INDEX,
        )
        _save(folder / name, page)
    if plots:
        _save(folder / _STUDIES, render(studies=plots, home=_INDEX))
    links = {disease: quote(name) for disease, name in files.items()}
    results = [] if main else laboratory(issue, None)
    index = render(
        attention=attention(issue),
        laboratory=results,
        open_week=issue.open_week(main),
        links=links,
        studies_link=plots and _STUDIES,
    )
    _save(folder / _INDEX, index)
    log.info(f"Wrote a page for each of {count(len(files), 'disease')}.")
    return folder / _INDEX


def _issue(
    connection: Connection, disease: str | None, region: str | None, week: Period | None, lang: str
) -> tuple[Issue, str | None]:
    require_choice("--lang", lang, LANGUAGES)
    issue, disease = choose(connection, disease, region, week, Language(lang))
    log.info(f"The bulletin is on {issue.region}, {issue.week.label}. --region and --week choose others.")
    return issue, disease


def _file_name(disease: str) -> str:
    """Safe on any system, and never that of another page."""
    stem = re.sub(r"[^a-z0-9_]", lambda match: f"-{ord(match[0]):x}", disease)
    is_taken = re.fullmatch(r"index|studies|con|prn|aux|nul|com\d|lpt\d", stem)
    return f"{stem}-.html" if is_taken else f"{stem}.html"


def _renderer(issue: Issue) -> Callable[..., str]:
    language = issue.language
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "about": about}
    environment.filters |= {
        name: getattr(language, name) for name in ("word", "note", "listed", "day", "week", "age_group", "percent")
    }
    environment.globals |= {
        "_": language.say,
        "lang": language.code,
        "issue": issue,
        "UNITS": UNITS,
        "PATHOGENS": PATHOGENS,
        "synthetic": is_demo(issue.connection),
        "stale": staleness(issue.connection),
        "today": date.today(),
        "version": __version__,
    }
    absent: Row = dict.fromkeys(("attention", "part", "laboratory", "studies", "home", "studies_link", "open_week"))
    template = environment.get_template("page.html")
    # Japanese has no space between sentences.
    return lambda **parts: re.sub(r"(?<=[。：])\s+", "", template.render(absent | {"links": {}} | parts))


def _save(path: Path, page: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(page, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
