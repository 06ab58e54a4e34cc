"""A plan as one HTML page."""

import textwrap

from markupsafe import Markup

from tstick.plan.results import Plan
from tstick.report.drawing.render import render
from tstick.report.drawing.svg import BLUE, INK, chart, inline
from tstick.report.plan import text_tables


def plan_html(plan: Plan) -> str:
    return render(
        "plan/page.html",
        plan=plan,
        question=text_tables.question(plan),
        cautions=text_tables.cautions(plan),
        tables=text_tables.tables(plan),
        charts={"what_ifs": _savings(plan)},
    )


def _savings(plan: Plan) -> Markup:
    ranked, shows = plan.what_ifs[::-1], plan.season.performances
    with chart(4.4, 0.7 + 0.38 * len(ranked)) as axes:
        axes.barh(
            [textwrap.fill(one.description, 26) for one in ranked],
            [one.gain * shows for one in ranked],
            xerr=[2 * one.gain_error * shows for one in ranked],
            height=0.6,
            color=BLUE,
            error_kw={"ecolor": INK, "linewidth": 1},
        )
        axes.set_xlabel("Shows saved a season, ± 2 errors")
        axes.tick_params(axis="y", length=0, labelsize=9)
        axes.locator_params(axis="x", nbins=4)
        axes.grid(axis="y", visible=False)
        return inline(axes, "The performances that each change would save in a season")
