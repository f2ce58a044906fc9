"""Draws a race's times as an SVG: a row for each workload, a mark for each contestant, on a logarithmic axis."""

import math

STYLES = {
    "templog": ("templog", "#d1495b"),
    "by_hand": ("specialised Rust", "#6b7280"),
    "ascent": ("Ascent", "#00798c"),
    "duckdb": ("DuckDB", "#e09f1f"),
    "souffle": ("Soufflé", "#6a4c93"),
}
WIDTH, LEFT, RIGHT, TOP, ROW = 760, 96, 28, 56, 30


def mark(name: str, x: float, y: float) -> str:
    colour = STYLES[name][1]
    if name == "by_hand":
        return f'<rect x="{x - 1.5:.1f}" y="{y - 10}" width="3" height="20" fill="{colour}"/>'
    return f'<circle cx="{x:.1f}" cy="{y}" r="{7 if name == "templog" else 5}" fill="{colour}"/>'


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y + 4}" text-anchor="{anchor}">{words}</text>'


def chart(races: dict[str, dict[str, float]]) -> str:
    """The picture of each workload's seconds for each contestant."""
    logs = [math.log10(seconds) for race in races.values() for seconds in race.values()]
    least, most = math.floor(min(logs)), math.floor(max(logs)) + 1
    bottom = TOP + ROW * len(races)

    def place(seconds: float) -> float:
        return LEFT + (math.log10(seconds) - least) / (most - least) * (WIDTH - LEFT - RIGHT)

    shapes = ['<rect width="100%" height="100%" fill="#fff"/>']
    for power in range(least, most + 1):
        x = place(10**power)
        shapes += [
            f'<path d="M{x:.1f} {TOP}V{bottom}" stroke="#d1d5db"/>',
            text(x, bottom + 14, f"{10**power:g} s", "middle"),
        ]
    for row, (workload, race) in enumerate(races.items()):
        y = TOP + ROW * row + ROW // 2
        shapes += [f'<path d="M{LEFT} {y}H{WIDTH - RIGHT}" stroke="#eef0f3"/>', text(LEFT - 12, y, workload, "end")]
        shapes += [mark(name, place(seconds), y) for name, seconds in race.items()]
    x = LEFT + 7
    for name, (label, _) in STYLES.items():
        if any(name in race for race in races.values()):
            shapes += [mark(name, x, 28), text(x + 12, 28, label)]
            x += 44 + 7 * len(label)
    shapes.append(
        text((LEFT + WIDTH - RIGHT) / 2, bottom + 36, "whole process, loading included; left is faster", "middle")
    )
    size = f'viewBox="0 0 {WIDTH} {bottom + 54}" width="{WIDTH}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="#1f2937">'
    return "\n".join([opening, *shapes, "</svg>", ""])
