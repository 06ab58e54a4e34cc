"""Draw a block diagram. Each piece of the outer series is its own SVG, so a long one wraps."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from tstick.models.diagram.blocks import Block
from tstick.models.diagram.structure import Group
from tstick.models.distributions import has_constant_rate

_BOX_HEIGHT, _WIRE, _GAP, _CAPTION = 42, 12, 8, 18
_LETTER_WIDTH = 7.2
_MOST_UNITS_DRAWN = 3


@dataclass(frozen=True)
class _Piece:
    """A wire runs through it at y = 0, and it reaches equally far above and below."""

    width: float
    height: float
    svg: Markup


def draw_diagram(system: Group) -> list[Markup]:
    """The pieces from left to right, to be set side by side with their middles level."""
    return [
        Markup(
            '<svg role="img" aria-label="Part of the block diagram" width="{0:g}" '
            'viewBox="0 {1:g} {0:g} {2:g}">{3}</svg>'
        ).format(piece.width, -piece.height / 2 - 2, piece.height + 4, piece.svg)
        for piece in map(_draw, _in_series(system))
    ]


def _in_series(node: Group | Block) -> list[Group | Block]:
    if isinstance(node, Group) and node.needed == len(node.members):
        return [inner for member in node.members for inner in _in_series(member)]
    return [node]


def _draw(node: Group | Block) -> _Piece:
    if isinstance(node, Block):
        return _block(node)
    if node.needed < len(node.members):
        return _side_by_side(
            list(map(_draw, node.members)), f"{node.needed} of {len(node.members)}"
        )
    return _end_to_end(list(map(_draw, node.members)))


def _end_to_end(pieces: Sequence[_Piece]) -> _Piece:
    x, svg = 0.0, Markup()
    for piece in pieces:
        svg += _moved(piece, x, 0)
        x += piece.width
    return _Piece(x, max(piece.height for piece in pieces), svg)


def _block(block: Block) -> _Piece:
    life = block.life
    detail = (
        f"rate {1 / life.scale:.3g}" if has_constant_rate(life) else f"mean life {life.mean:.5g}"
    )
    if block.units == 1:
        return _box(block.name, detail)
    caption = f"{block.needed} of {block.units}{', cold' if block.has_cold_spares else ''}"
    if block.units > _MOST_UNITS_DRAWN:
        return _side_by_side([_box(f"{block.name} × {block.units}", detail)], caption)
    boxes = [
        _box(block.name, detail, waiting=block.cold and unit >= block.needed)
        for unit in range(block.units)
    ]
    return _side_by_side(boxes, caption) if block.spares else _end_to_end(boxes)


def _box(name: str, detail: str, waiting: bool = False) -> _Piece:
    width = round(_LETTER_WIDTH * max(1.1 * len(name), 0.85 * len(detail))) + 16
    svg = Markup(
        '<path d="M0 0h{full}"/><rect class="{kind}" x="{wire}" y="{top:g}" width="{width}" '
        'height="{height}" rx="5"/><text x="{middle:g}" y="-2">{name}</text>'
        '<text class="detail" x="{middle:g}" y="13">{detail}</text>'
    ).format(
        full=width + 2 * _WIRE,
        kind="waiting" if waiting else "working",
        wire=_WIRE,
        top=-_BOX_HEIGHT / 2,
        width=width,
        height=_BOX_HEIGHT,
        middle=_WIRE + width / 2,
        name=name,
        detail=detail,
    )
    return _Piece(width + 2 * _WIRE, _BOX_HEIGHT, svg)


def _side_by_side(pieces: Sequence[_Piece], caption: str) -> _Piece:
    inner = max(piece.width for piece in pieces)
    height = sum(piece.height for piece in pieces) + _GAP * (len(pieces) - 1)
    top, svg, levels = -height / 2, Markup(), []
    for piece in pieces:
        levels.append(top + piece.height / 2)
        slack = (inner - piece.width) / 2
        svg += Markup('<path d="M{0} {1:g}h{2:g}m{3:g} 0h{2:g}"/>').format(
            _WIRE, levels[-1], slack, piece.width
        )
        svg += _moved(piece, _WIRE + slack, levels[-1])
        top += piece.height + _GAP
    svg += Markup(
        '<path d="M0 0h{wire}M{wire} {first:g}V{last:g}M{right:g} {first:g}V{last:g}'
        'M{right:g} 0h{wire}"/>'
        '<text class="detail" x="{middle:g}" y="{above:g}">{caption}</text>'
    ).format(
        wire=_WIRE,
        first=levels[0],
        last=levels[-1],
        right=_WIRE + inner,
        middle=_WIRE + inner / 2,
        above=-height / 2 - 6,
        caption=caption,
    )
    return _Piece(inner + 2 * _WIRE, height + 2 * _CAPTION, svg)


def _moved(piece: _Piece, x: float, y: float) -> Markup:
    return Markup('<g transform="translate({:g} {:g})">{}</g>').format(x, y, piece.svg)
