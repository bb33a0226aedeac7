"""Writing a bulletin, and reading it as a person would."""

import html
import re

AREAS = "region,disease,week,cases,sentinels\n"


def bulletin(db, **options):
    return db.report(db.path.with_name("report.html"), **options).read_text(encoding="utf-8")


def words(page):
    """As a reader sees it, on one line."""
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split())
