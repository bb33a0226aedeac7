"""A clean file that is joined, reordered, annotated or subtotalled gives the clean result or a refusal."""

import csv
import io
from collections import Counter

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st
from reading import REPORTS, opened, rows
from support import EXHAUSTIVE, load

from warehouse import RefusedError
from warehouse.ingest.stage import row_source

KEYS = ["sentinel_id", "disease", "week"]
FIGURES = {
    "long": {"cases": ("unknown", "unknown")},
    "sexes": {"male": ("male", "unknown"), "female": ("female", "unknown")},
    "ages": {"0-4": ("unknown", "0-4"), "5-14": ("unknown", "5-14"), "15+": ("unknown", "15+")},
}
WEEKS = ["2015-W05", "2015-W06"]
TOTALS = ["Total", "合計", "Subtotal", "East total", "Total (east)", "東部計", "Sum", "TOTAL:", "Mean", ""]
NOTES = ["Source: a synthetic network", "※速報値", "* provisional", "Week 6", "(persons)", "Checked 2015-02-10"]
MEMOS = ["", "late", '"', "a, b", "two\nlines", "5", "total"]
MARKS = ["¹", "①", "*", " (1)", "†", "⁵"]


def text_of(grid, line_end="\n"):
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(grid)
    return text.getvalue().replace('""""', '"')  # People type a ditto mark bare.


@st.composite
def files(draw):
    """The text of a file, the cases that it stands for, and whether all that was done to it must be understood."""

    def either(*choices):
        return draw(st.sampled_from(choices))

    figures = FIGURES[either(*FIGURES)]
    names = [*KEYS, *figures, *either([], ["memo"])]
    grid, truth, is_ordinary = [], Counter(), True
    for number, week in enumerate(WEEKS[: either(1, 2)]):
        records = [
            {"sentinel_id": sentinel, "disease": "ili", "week": week, "memo": either(*MEMOS)}
            | {name: draw(st.integers(0, 20)) for name in figures}
            for sentinel in draw(st.lists(st.sampled_from(["A", "7", "12", "S3"]), min_size=1, unique=True))
        ]
        truth.update(
            {(row["sentinel_id"], week, *cell): row[name] for row in records for name, cell in figures.items()}
        )
        total = {name: sum(row[name] for row in records) for name in figures}
        total |= {"sentinel_id": either(*TOTALS)} | either({}, {"disease": "ili", "week": week})
        change = either("none", "none", "total below", "total above", "mark", "note among")
        is_ordinary &= change == "none" and not any(row["memo"] == '"' for row in records)
        if change == "mark":
            marked = either(*figures)
            records[0][marked] = f"{records[0][marked]}{either(*MARKS)}"
        if change.startswith("total"):
            records.insert(0 if change == "total above" else len(records), total)
        if not number or either(True, False):
            order = draw(st.permutations(names))
            grid += [*either([], [[]], [[either(*NOTES)]]), order]
        grid += [[row.get(name, "") for name in order] for row in records]
        if change == "note among":
            grid.insert(-1, [either(*NOTES)])
    grid += either([], [[], [NOTES[0]]])
    return text_of(grid, either("\n", "\r\n")), +truth, is_ordinary


def outcome(db, text, *, large):
    """The cases that were stored, or the refusal."""
    path = db.path.with_name("file.csv")
    path.write_bytes(text.encode())
    with pytest.MonkeyPatch.context() as patch, opened(db) as db:
        patch.setattr(row_source, "DIRECT_FROM", 0 if large else row_source.DIRECT_FROM)
        try:
            db.load(path)
        except RefusedError as error:
            return str(error)
        return +Counter({row[:4]: row[4] for row in rows(db, REPORTS)})


@settings(max_examples=60 if EXHAUSTIVE else 20)
@given(files(), st.booleans())
def test_changed_file_never_gives_another_number(new_db, file, large):
    text, truth, is_ordinary = file
    found = outcome(new_db(), text, large=large)
    event("refused" if isinstance(found, str) else "loaded")
    assert found == truth or (isinstance(found, str) and not is_ordinary and "report this fault" not in found)


HEAD = "sentinel_id,disease,week,cases,memo"
FILLER = "".join(f"F{number},ili,2015-W05,0,\n" for number in range(60))


@pytest.mark.parametrize(
    "text",
    [
        f"Weekly\r\n{HEAD}\nA,ili,2015-W05,3,\n{FILLER}",
        f"Weekly\r{HEAD}\nA,ili,2015-W05,3,\n{FILLER}",
        f"Weekly\n{HEAD}\r\nA,ili,2015-W05,3,\r\n" + FILLER.replace("\n", "\r\n"),
        f'{HEAD}\n{FILLER}"A", "ili",  "2015-W05",3,\n{FILLER.replace("F", "G")}',
        f"{HEAD}\n{FILLER}A,ili,2015-W05,3,\n\x1a",
        "memo,disease,week,cases,sentinel_id\n,ili,2015-W05,3,A\x1a",
        f'{HEAD}\n{FILLER}B,ili,2015-W05,0,"\nA,ili,2015-W05,3,"\n{FILLER.replace("F", "G")}',
        f"{HEAD}\nA,ili,2015-W05,3,\n{FILLER}total_1,ili,2015-W05,3,\n{FILLER.replace('F', 'G')}",
    ],
)
def test_csv_is_read_alike_at_any_size(new_db, text):
    truth = {("A", "2015-W05", "unknown", "unknown"): 3}
    assert outcome(new_db(), text, large=False) == outcome(new_db(), text, large=True) == truth


@pytest.mark.parametrize("direct_from", [0, row_source.DIRECT_FROM])
def test_names_are_cleaned_alike_at_any_size(db, monkeypatch, direct_from):
    monkeypatch.setattr(row_source, "DIRECT_FROM", direct_from)
    names = {"Ａ　医院": "Ａ　医院", "　B\t": "B", "C\xa0D": "C D", "Cafe\u0301": "Caf\xe9", "　": None, "": None}
    lines = [f"{number},{name},13,clinic_internal\n" for number, name in enumerate(names)]
    load(db, "sentinel_id,name,region,institution_type\n" + "".join(lines))
    assert rows(db, "select name from sentinels order by sentinel_id") == [(name,) for name in names.values()]
