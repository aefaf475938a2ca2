#!/usr/bin/env python3
"""Draws encoding.svg, recovery.svg and scaling.svg from the CSV of a full run of scripts/bench,
or decoding.svg from that of the example block_failures."""

import argparse
import csv
import math
from html import escape
from itertools import groupby
from pathlib import Path

Row = dict[str, str]

ROOT = Path(__file__).resolve().parent.parent
WIDTH = 960
INK = "#222222"
FAINT = "#666666"
GRID = "#e2e2e2"
# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = [
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#d55e00",
    "#56b4e9",
    "#000000",
    "#999999",
]
HEADINGS = {"words": "Words and batches", "shards": "Shards"}


class Drawing:
    """An SVG image on white, under a title and a line that says how it was made."""

    def __init__(self, title: str, method: str) -> None:
        self.parts: list[str] = []
        self.text(20, 28, title, style='font-size="17" font-weight="bold"')
        self.text(20, 47, method, colour=FAINT)

    def text(
        self,
        x: float,
        y: float,
        words: str,
        anchor: str = "start",
        colour: str = INK,
        style: str = "",
    ) -> None:
        self.parts.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}" {style}>'
            f"{escape(words)}</text>"
        )

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height}" fill="{colour}"/>'
        )

    def curve(self, points: list[tuple[float, float]], colour: str) -> None:
        self.line(points, colour)
        self.dots(points, colour)

    def line(self, points: list[tuple[float, float]], colour: str) -> None:
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self.parts.append(
            f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )

    def dots(self, points: list[tuple[float, float]], colour: str) -> None:
        self.parts += [
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="{colour}"/>' for x, y in points
        ]

    def key(self, x: float, y: float, name: str, colour: str) -> None:
        self.box(x, y - 10, 11, 11, colour)
        self.text(x + 17, y, name)

    def svg(self, height: int) -> str:
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
            f'viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12">'
        )
        ground = '<rect width="100%" height="100%" fill="white"/>'
        return "\n".join([head, ground, *self.parts, "</svg>\n"])


def hardware(sample: Row) -> str:
    return f"{sample['cpu']}, kernel {sample['kernel']}, one thread, medians"


def round_numbers(low: float, high: float) -> list[float]:
    """1, 2 or 5 times a power of ten, from the last at most low to the first above high."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    numbers = [digit * 10.0**power for power in powers for digit in (1, 2, 5)]
    first = max(n for n in numbers if n <= low)
    return [n for n in numbers if first <= n <= high] + [min(n for n in numbers if n > high)]


def throughput(title: str, verb: str, raced: list[Row]) -> str:
    """A pair of bars for each row of words or shards whose work has that verb."""
    rows = [row for row in raced if row["section"] in HEADINGS and f" {verb}" in row["work"]]

    def speed(row: Row, side: str) -> float:
        return float(row["bytes"]) / float(row[f"{side}_median"]) / 1e9

    def peer(row: Row) -> str:
        return row["rival"].split(",")[0]

    drawing = Drawing(f"{title} against the peers, GB/s of data", hardware(rows[0]))
    colours = dict(zip(dict.fromkeys(["agcfft", *map(peer, rows)]), COLOURS, strict=False))
    for i, (name, colour) in enumerate(colours.items()):
        drawing.key(20 + 150 * i, 72, name, colour)

    left = 490
    right = WIDTH - 70
    top = 104
    pitch = 20
    bottom = top + pitch * (len(rows) + len({row["section"] for row in rows}))
    most = max(speed(row, side) for row in rows for side in ("ours", "rival"))
    step = round_numbers(most / 8, most / 8)[-1]
    scale = (right - left) / most
    for i in range(int(most / step) + 1):
        x = left + i * step * scale
        drawing.box(x, top, 1, bottom - top, GRID)
        for y in (top - 6, bottom + 16):
            drawing.text(x, y, f"{i * step:g}", "middle", FAINT)

    y = top
    for section, members in groupby(rows, lambda row: row["section"]):
        drawing.text(20, y + 14, HEADINGS[section], style='font-weight="bold"')
        y += pitch
        for row in members:
            ours = speed(row, "ours")
            theirs = speed(row, "rival")
            drawing.text(left - 8, y + 13, row["work"], "end")
            drawing.box(left, y + 2, max(ours * scale, 1), 7, colours["agcfft"])
            drawing.box(left, y + 9, max(theirs * scale, 1), 7, colours[peer(row)])
            ratio = f"{ours / theirs:.{2 if ours < 10 * theirs else 0}f}\N{MULTIPLICATION SIGN}"
            drawing.text(left + max(ours, theirs) * scale + 6, y + 13, ratio, colour=FAINT)
            y += pitch
    return drawing.svg(bottom + 30)


def scaling(rows: list[Row]) -> str:
    """A line for each family, on logarithmic axes."""
    drawing = Drawing(
        "Time to encode one word, in nanoseconds per n log\N{SUBSCRIPT TWO} n", hardware(rows[0])
    )
    left = 70
    right = WIDTH - 190
    top = 70
    bottom = 450

    def point(row: Row) -> tuple[float, float]:
        return math.log2(int(row["length"])), float(row["ours_median"]) * 1e9

    bits, times = zip(*map(point, rows), strict=True)
    first = math.floor(min(bits))
    last = math.floor(max(bits)) + 1
    levels = round_numbers(min(times), max(times))

    def place(log_n: float, time: float) -> tuple[float, float]:
        height = math.log(time / levels[0]) / math.log(levels[-1] / levels[0])
        x = left + (right - left) * (log_n - first) / (last - first)
        return x, bottom - (bottom - top) * height

    for level in levels:
        _, y = place(first, level)
        drawing.box(left, y, right - left, 1, GRID)
        drawing.text(left - 8, y + 4, f"{level:g}", "end", FAINT)
    for log_n in range(first, last + 1, 2):
        x, _ = place(log_n, levels[0])
        drawing.box(x, top, 1, bottom - top, GRID)
        drawing.text(x, bottom + 18, str(log_n), "middle", FAINT)
    drawing.text((left + right) / 2, bottom + 40, "log\N{SUBSCRIPT TWO} n", "middle")

    for i, (name, members) in enumerate(groupby(rows, lambda row: row["work"].split(":")[0])):
        colour = COLOURS[i % len(COLOURS)]
        drawing.curve([place(*point(row)) for row in members], colour)
        drawing.key(right + 20, top + 12 + 22 * i, name, colour)
    return drawing.svg(bottom + 56)


def chance_of_too_many(length: int, radius: int, rate: float) -> float:
    """By the binomial law, that a word has more errors than the radius."""

    def chance(errors: int) -> float:
        ways = math.lgamma(length + 1) - math.lgamma(errors + 1) - math.lgamma(length - errors + 1)
        return math.exp(ways + errors * math.log(rate) + (length - errors) * math.log1p(-rate))

    return sum(map(chance, range(radius + 1, length + 1)))


def computed_failures(row: Row, unit: str, percent: float) -> float:
    """The share of "blocks" or of "words" that fail, for the code of `row`."""
    word = chance_of_too_many(int(row["length"]), int(row["radius"]), percent / 100)
    words = int(row["words"]) if unit == "blocks" else 1
    return -math.expm1(words * math.log1p(-word))


def measured_failures(row: Row, unit: str) -> float:
    tried = int(row["blocks"]) * (1 if unit == "blocks" else int(row["words"]))
    return int(row[f"failed_{unit}"]) / tried


def decoding(rows: list[Row]) -> str:
    """Failures against the error rate: dots where measured, and lines where computed."""
    drawing = Drawing(
        "Share of 4 KiB blocks that fail, at rate 1/2 over GF(256)",
        f"Dots are measured, by decoding {int(rows[0]['blocks']):,} blocks at each whole percent. "
        "There is no dot where none failed. Lines are computed, by the binomial law.",
    )
    left = 70
    right = WIDTH - 30
    top = 100
    bottom = 460
    decades = 10
    steps_in_a_percent = 20
    first = min(int(row["percent"]) for row in rows)
    last = max(int(row["percent"]) for row in rows)

    def place(percent: float, share: float) -> tuple[float, float]:
        x = left + (right - left) * (percent - first) / (last - first)
        return x, top - (bottom - top) * math.log10(share) / decades

    for power in range(decades + 1):
        _, y = place(first, 10.0**-power)
        drawing.box(left, y, right - left, 1, GRID)
        drawing.text(left - 8, y + 4, f"1e-{power}" if power else "1", "end", FAINT)
    for percent in range(first, last + 1):
        x, _ = place(percent, 1)
        drawing.box(x, top, 1, bottom - top, GRID)
        drawing.text(x, bottom + 18, f"{percent}%", "middle", FAINT)
    drawing.text((left + right) / 2, bottom + 40, "The channel's symbol error rate", "middle")

    series = [
        ("hermitian", "blocks", "One [4096, 2048] Hermitian word"),
        ("reed-solomon", "blocks", "Sixteen [256, 128] Reed-Solomon words"),
        ("reed-solomon", "words", "Each of those sixteen by itself"),
    ]
    steps = range(first * steps_in_a_percent, last * steps_in_a_percent + 1)
    percents = [step / steps_in_a_percent for step in steps]
    for i, (family, unit, name) in enumerate(series):
        members = [row for row in rows if row["code"].startswith(family)]
        computed = [(percent, computed_failures(members[0], unit, percent)) for percent in percents]
        measured = [(float(row["percent"]), measured_failures(row, unit)) for row in members]
        drawing.line([place(*at) for at in computed if at[1] >= 10.0**-decades], COLOURS[i])
        drawing.dots([place(*at) for at in measured if at[1] > 0], COLOURS[i])
        drawing.key(left + 290 * i, 78, name, COLOURS[i])
    return drawing.svg(bottom + 56)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", nargs="?", type=Path, default=ROOT / "target/bench/ratios.csv")
    parser.add_argument("--into", type=Path, default=ROOT / "docs", help="the folder to write in")
    arguments = parser.parse_args()
    try:
        rows = list(csv.DictReader(arguments.csv.read_text(encoding="utf-8").splitlines()))
        raced = [row for row in rows if row.get("bytes")]
        grown = [row for row in rows if row.get("length")]
        if rows and "failed_blocks" in rows[0]:
            images = {"decoding.svg": decoding(rows)}
        elif raced and grown:
            images = {
                "encoding.svg": throughput("Encoding", "encode", raced),
                "recovery.svg": throughput("Recovery", "recover", raced),
                "scaling.svg": scaling(grown),
            }
        else:
            parser.error(f"{arguments.csv} lacks rows for a plot: run scripts/bench with no filter")
        for name, image in images.items():
            (arguments.into / name).write_text(image, encoding="utf-8")
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
