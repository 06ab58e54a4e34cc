"""An evaluated model as one HTML page."""

from collections.abc import Sequence

from tstick.models.evaluation import Evaluation
from tstick.models.markov.solution import MarkovModel
from tstick.report.drawing.render import render
from tstick.report.model.block_drawing import draw_diagram
from tstick.report.model.charts import charts
from tstick.report.model.state_drawing import draw_states
from tstick.report.model.text_tables import tables


def model_html(evaluation: Evaluation, cautions: Sequence[str] = ()) -> str:
    model = evaluation.model
    return render(
        "model/page.html",
        evaluation=evaluation,
        cautions=cautions,
        states=draw_states(model) if isinstance(model, MarkovModel) else None,
        pieces=[] if isinstance(model, MarkovModel) else draw_diagram(model),
        tables=tables(evaluation),
        charts=list(charts(evaluation)),
    )
