"""Draws docs/images/radius.png from the failures stored in tests/witnesses/matching.json."""

import json
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.lines import Line2D

ROOT = Path(__file__).parent.parent
SERIES = {
    "pymatching": ("Plain matching", "#0072B2"),
    "pymatching:enable_correlations=true": ("Correlated matching", "#D55E00"),
}
LARGEST = 25


def main() -> None:
    stored = json.loads((ROOT / "tests/witnesses/matching.json").read_text())
    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    axes.plot([3, LARGEST], [1, (LARGEST - 1) / 2], ":", color="grey", label="(d-1)/2")
    for decoder, (label, colour) in SERIES.items():
        points = sorted(
            (int(each["code"].removeprefix("memory:")), each["weight"] - 1, "proved" in each)
            for each in stored
            if each["decoder"] == decoder and "by_basis" not in each
        )
        points = [point for point in points if point[0] <= LARGEST]
        axes.plot(*list(zip(*points, strict=True))[:2], color=colour, label=label)
        for distance, radius, is_proved in points:
            marker, fill = ("o", colour) if is_proved else ("v", "white")
            axes.plot(distance, radius, marker, color=colour, markerfacecolor=fill, markersize=7)
    keys = [
        Line2D([], [], color="black", marker="o", linestyle="", label="Proved"),
        Line2D([], [], color="black", marker="v", linestyle="", mfc="white", label="Upper bound"),
    ]
    axes.legend(handles=axes.get_legend_handles_labels()[0] + keys, frameon=False)
    axes.set(xticks=range(3, LARGEST + 1, 2), xlabel="Distance d", ylabel="Radius")
    axes.set_title("The radius of PyMatching on stim's surface code circuit", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs/images/radius.png", dpi=130)


if __name__ == "__main__":
    main()
