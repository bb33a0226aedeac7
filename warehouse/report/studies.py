"""The studies' plots. They are not about any one week, so they have a page of their own."""

from warehouse.report import charts
from warehouse.report.drawing import THIRD, chart
from warehouse.report.issue import Issue, Row


def studies(issue: Issue) -> Row | None:
    burden = issue.rows(
        """from burden_estimates join age_groups using (age_group)
        where rate_per_100000 is not null order by study, syndrome, from_months"""
    )
    curves = issue.rows(
        """select model_age_curves.*, link, study, response, subtype from model_age_curves join model_fits using (fit)
        qualify count(estimate) over (partition by fit) > 0 order by fit, age"""
    )
    if burden.empty and curves.empty:
        return None
    return {
        "burden": [
            (study, syndrome, chart(charts.burden, rows, THIRD, language=issue.language))
            for (study, syndrome), rows in burden.groupby(["study", "syndrome"])
        ],
        "age_curves": [(fit, chart(charts.age_curve, rows, THIRD)) for fit, rows in curves.groupby("fit")],
    }
