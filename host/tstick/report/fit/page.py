"""A fit as one HTML page."""

from tstick.report.drawing.render import render
from tstick.report.fit.charts import charts
from tstick.report.fit.contents import FitReport
from tstick.report.fit.findings import findings, totals, warnings
from tstick.report.fit.text_tables import tables


def fit_html(report: FitReport) -> str:
    return render(
        "fit/page.html",
        report=report,
        totals=totals(report.analysis),
        warnings=warnings(report),
        findings=findings(report),
        tables=tables(report),
        charts=list(charts(report)),
    )
