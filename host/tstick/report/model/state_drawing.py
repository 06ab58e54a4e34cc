"""Draw a state diagram, with the states in rows by their distance from the start."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from scipy.sparse import csgraph

from tstick.models.markov.solution import MarkovModel

MOST_STATES = 25
_MOST_LABELLED_ARROWS = 60
_ROW_HEIGHT, _LINE_HEIGHT, _LETTER_WIDTH = 90, 15, 7.2


@dataclass(frozen=True)
class StateDrawing:
    svg: Markup
    states_drawn: int


def draw_states(model: MarkovModel) -> StateDrawing:
    """A large chain is drawn only around its start."""
    chain, start = model.chain, int(model.chain.start.argmax())
    steps = csgraph.dijkstra(chain.mean_rates, directed=False, indices=start, unweighted=True)
    drawn = np.argsort(steps, kind="stable")[:MOST_STATES].tolist()
    lines = {state: chain.names[state].split(", ") for state in drawn}
    longest = max(len(line) for each in lines.values() for line in each)
    # Points are complex numbers, x + y j. `half` reaches from a box's middle to its corner.
    half = complex(_LETTER_WIDTH * longest / 2 + 14, _LINE_HEIGHT * len(lines[start]) / 2 + 9)
    rows = [[state for state in drawn if steps[state] == step] for step in np.unique(steps[drawn])]
    pitch = complex(2 * half.real + 84, 2 * half.imag + _ROW_HEIGHT)
    places = {
        state: complex((column - (len(row) - 1) / 2) * pitch.real, level * pitch.imag)
        for level, row in enumerate(rows)
        for column, state in enumerate(row)
    }

    among = chain.rates[drawn][:, drawn].tocoo()
    labels = {
        (drawn[i], drawn[j]): f"{rate:.3g}"
        for i, j, rate in zip(among.row, among.col, among.data, strict=True)
    }
    for state, timed in chain.timed.items():
        if state in places and timed.target in places:
            pair, label = (state, timed.target), f"mean {timed.duration.mean:.3g}"
            labels[pair] = f"{labels[pair]}, {label}" if pair in labels else label
    arrows, texts = [], []
    for (source, target), label in labels.items():
        arrow, label_at = _arrow(places[source], places[target], half, pitch)
        arrows.append(arrow)
        texts.append(_text(label_at + 4j, label, "rate"))
    boxes = [
        _box(
            places[state],
            half,
            lines[state],
            state == start,
            model.up is not None and not model.up[state],
        )
        for state in drawn
    ]

    width = max(map(len, rows)) * pitch.real
    above = half.imag + 4
    height = above + (len(rows) - 1) * pitch.imag + half.imag + (60 if len(rows[-1]) > 2 else 8)
    svg = Markup(
        '<svg role="img" aria-label="State diagram" width="{0:g}" style="min-width: {1:g}px" '
        'viewBox="{2:g} {3:g} {0:g} {4:g}"><marker id="arrow" viewBox="0 -4 9 8" refX="9" '
        'markerWidth="7" markerHeight="7" orient="auto"><polygon points="0,-4 9,0 0,4"/></marker>'
        "{5}</svg>"
    ).format(
        width,
        0.6 * width,
        -width / 2,
        -above,
        height,
        Markup().join([*arrows, *boxes, *(texts if len(texts) <= _MOST_LABELLED_ARROWS else ())]),
    )
    return StateDrawing(svg, len(drawn))


def _arrow(
    source: complex, target: complex, half: complex, pitch: complex
) -> tuple[Markup, complex]:
    """A curve that bows to its own right, so the two directions part; and where its label goes."""
    along = (target - source) / abs(target - source)
    passes_a_box = source.imag == target.imag and abs(target - source) > 1.5 * pitch.real
    bow = 2 * half.imag + 56 if passes_a_box else 30
    control = (source + target) / 2 + along * 1j * bow
    first, last = _edge(source, control, half), _edge(target, control, half)
    svg = Markup('<path marker-end="url(#arrow)" d="M{} Q{} {}"/>').format(
        *(f"{point.real:.1f} {point.imag:.1f}" for point in (first, control, last))
    )
    share = 0.4
    return svg, (1 - share) ** 2 * first + 2 * share * (1 - share) * control + share**2 * last


def _edge(middle: complex, toward: complex, half: complex) -> complex:
    """Where the line from a box's middle leaves the box."""
    way = toward - middle
    return middle + way / max(abs(way.real) / (half.real + 1), abs(way.imag) / (half.imag + 1))


def _box(middle: complex, half: complex, lines: list[str], is_start: bool, is_down: bool) -> Markup:
    corner, kind = middle - half, ("failed" if is_down else "working") + " start" * is_start
    svg = Markup('<rect class="{}" x="{:g}" y="{:g}" width="{:g}" height="{:g}" rx="12"/>').format(
        kind, corner.real, corner.imag, 2 * half.real, 2 * half.imag
    )
    for number, line in enumerate(lines):
        svg += _text(middle + 1j * (_LINE_HEIGHT * (number - (len(lines) - 1) / 2) + 4.5), line)
    return svg


def _text(at: complex, text: str, kind: str = "name") -> Markup:
    return Markup('<text class="{}" x="{:.1f}" y="{:.1f}">{}</text>').format(
        kind, at.real, at.imag, text
    )
