"""The chart of the performance page."""

import math
from xml.sax.saxutils import escape

from programs import Figures

LEFT, TOP, WIDTH, ROW = 290, 44, 460, 30


def text(x: float, y: float, anchor: str, words: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def upright(x: float, top: float, bottom: float, colour: str, width: int) -> str:
    return f'<path d="M{x:.1f} {top}V{bottom}" stroke="{colour}" stroke-width="{width}"/>'


def ratio_chart(results: list[Figures]) -> str:
    """A bar for each ratio, orange where it misses its target."""
    most = math.ceil(max((max(r["ratio"], r["target"]) for r in results), default=1))
    unit, bottom = WIDTH / most, TOP + ROW * len(results)
    heading = "hypre's best set-up + solve ÷ our time. Black marks are the targets."
    parts = [text(LEFT + WIDTH / 2, 24, "middle", heading)]
    for tick in range(most + 1):
        parts.append(upright(LEFT + tick * unit, TOP, bottom, "#888" if tick == 1 else "#ddd", 1))
        parts.append(text(LEFT + tick * unit, bottom + 18, "middle", f"{tick}"))
    for row, result in enumerate(results):
        y, ratio, target = TOP + ROW * row, result["ratio"], result["target"]
        colour = "#3274a1" if ratio >= target else "#e1812c"
        parts += [
            text(LEFT - 8, y + 20, "end", result["title"]),
            f'<path d="M{LEFT} {y + 6}h{ratio * unit:.1f}v18H{LEFT}z" fill="{colour}"/>',
            upright(LEFT + target * unit, y + 2, y + 28, "#000", 2),
            text(LEFT + max(ratio, target) * unit + 6, y + 20, "start", f"{ratio:.2f}"),
        ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 50}" '
        f'height="{bottom + 30}" font-family="sans-serif" font-size="13">\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )
