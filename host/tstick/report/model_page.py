"""An evaluated model as one HTML page."""

from collections.abc import Sequence

from tstick.models.evaluation import Evaluation
from tstick.models.markov import MarkovModel
from tstick.report.block_drawing import draw_diagram
from tstick.report.model_charts import charts
from tstick.report.model_tables import tables
from tstick.report.page import render
from tstick.report.state_drawing import draw_states


def model_html(evaluation: Evaluation, cautions: Sequence[str] = ()) -> str:
    model = evaluation.model
    return render(
        "model.html",
        evaluation=evaluation,
        cautions=cautions,
        states=draw_states(model) if isinstance(model, MarkovModel) else None,
        pieces=[] if isinstance(model, MarkovModel) else draw_diagram(model),
        tables=tables(evaluation),
        charts=list(charts(evaluation)),
    )
