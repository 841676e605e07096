"""Strategies for detector error models, as text.

A model is one to three patches. Each is a few fault templates, repeated at every site of a ring or
a line and in every round, so it has many symmetries. A few defects then break some of them, and
the coordinates need not respect the rest.
"""

from dataclasses import dataclass
from itertools import product

from hypothesis import strategies as st

PROBABILITIES = st.sampled_from([0.01, 0.001, 0.1, 0.25, 1e-6])
"""They are few, so that weights often tie."""

TAGS = st.sampled_from(["", "[leak]", "[D1 ^ L0]", "[error(0.5) # DETECTOR]", "[<b>&{]"])
"""Most are mistaken for something else by a reader that splits lines."""

FEW = st.sampled_from([0, 0, 0, 1, 1, 2])
"""How many irregularities of one kind. With more, hardly any model would keep a symmetry."""

ODD_NUMBERS = st.sampled_from([0, 1, -1, 2, 0.5, 1000, 1e-9])


@dataclass
class Line:
    """An error line: its parts, which `^` separates, are lists of targets such as "D3"."""

    probability: float
    parts: list[list[str]]
    tag: str = ""

    def __str__(self):
        targets = " ^ ".join(" ".join(part) for part in self.parts)
        return f"error{self.tag}({self.probability}) {targets}"


@st.composite
def _templates(draw, layers, rounds, graphlike):
    """Lists of offsets (round, site, layer). The first joins each site to the next."""
    if graphlike:
        templates = [[(0, 0, layer), (0, 1, layer)] for layer in range(layers)]
    else:
        templates = [list(product([0], [0, 1], range(layers)))]
    if rounds > 1:
        templates += [[(0, 0, layer), (1, 0, layer)] for layer in range(layers)]
    offsets = st.sampled_from(list(product(range(min(rounds, 2)), range(3), range(layers))))
    others = st.lists(offsets, min_size=1, max_size=2 if graphlike else 4, unique=True)
    return templates + [draw(others) for _ in range(draw(FEW))]


@st.composite
def _patches(draw, first, room, graphlike):
    """Error lines on at most `room` detectors from number `first`, and where each detector is."""
    layers = draw(st.integers(1, 2))
    sites = draw(st.integers(2, min(9, room // layers)))
    rounds = draw(st.integers(1, min(4, room // (layers * sites))))
    is_ring, observable = draw(st.booleans()), f"L{draw(st.integers(0, 1)) if first else 0}"
    places = list(product(range(rounds), range(sites), range(layers)))
    names = {place: f"D{first + number}" for number, place in enumerate(places)}
    lines = []
    for template in draw(_templates(layers, rounds, graphlike)):
        probability = draw(PROBABILITIES)
        length, span = (max(offset[axis] for offset in template) for axis in (0, 1))
        starts = range(-span, sites - span if is_ring else sites)
        for t, x in product(range(rounds - length), starts):
            moved = [(t + dt, x + dx, layer) for dt, dx, layer in template]
            # The observable is a cut just before site 0, in the first layer.
            crossings = sum(site < 0 and layer == 0 for _, site, layer in moved)
            if is_ring:
                moved = [(time, site % sites, layer) for time, site, layer in moved]
            targets = [names[place] for place in moved if place in names]
            if targets := targets + [observable] * (crossings % 2):
                lines.append(Line(probability, [targets]))
    return lines, places


@st.composite
def _coordinates(draw, patches):
    """A list for each detector. Time is last, as in stim's circuits, but for the oddities."""
    points = []
    for number, places in enumerate(patches):
        start = 20 * number * draw(st.integers(0, 1))  # patches may lie on top of each other
        across = list(range(places[-1][1] + 1))
        for _ in range(draw(st.integers(0, 2))):  # and so may the sites of one
            across[draw(st.integers(0, len(across) - 1))] = draw(st.sampled_from(across))
        points += [[start + across[site], layer, t] for t, site, layer in places]
    detectors = st.integers(0, len(points) - 1)
    for _ in range(draw(FEW)):
        detector = draw(detectors)
        oddity = draw(st.sampled_from(["borrowed", "moved", "cut short", "marked"]))
        if oddity == "borrowed":
            points[detector] = points[draw(detectors)][:2] + points[detector][2:]
        elif oddity == "moved":
            points[detector] = [value + draw(ODD_NUMBERS) for value in points[detector]]
        elif oddity == "cut short":
            points[detector] = points[detector][: draw(st.integers(0, 2))]
        else:
            points[detector] = [*(points[detector] + [0] * 3)[:3], 1]
    return points


@st.composite
def _defect(draw, lines, detectors, graphlike):
    """The lines with one of them changed, or with one more."""
    kind = draw(st.sampled_from(["missing", "reweighted", "repeated", "stray", "sum", "tagged"]))
    numbers = st.integers(0, len(lines) - 1)
    number = draw(numbers)
    line, others = lines[number], lines[:number] + lines[number + 1 :]
    if kind == "missing":
        return others or lines
    if kind == "reweighted":
        return [*others, Line(draw(PROBABILITIES), line.parts)]
    if kind == "repeated":
        return [*lines, line]
    if kind == "stray":
        ends = draw(st.lists(st.integers(0, detectors - 1), max_size=2 if graphlike else 4))
        targets = [f"D{end}" for end in ends] + draw(st.sampled_from([[], ["L0"], ["L1"]]))
        return [*lines, Line(draw(PROBABILITIES), [targets])] if targets else lines
    if kind == "sum":
        return [*lines, Line(draw(PROBABILITIES), line.parts + lines[draw(numbers)].parts)]
    return [*others, Line(line.probability, line.parts, draw(TAGS))]


@st.composite
def models(draw, room, graphlike=False):
    """The text of a model whose patches have at most `room` detectors each.

    In a graphlike one, every part between `^` signs has at most two detectors.
    """
    patches, detectors = [], 0
    for _ in range(1 + draw(FEW)):
        patches.append(draw(_patches(detectors, room, graphlike)))
        detectors += len(patches[-1][1])
    lines = [line for patch, _ in patches for line in patch]
    if len(patches) > 1 and draw(st.booleans()):
        # The first two patches are the bases of a CSS code, and these are its Y errors.
        pairs = zip(patches[0][0], patches[1][0], strict=False)
        lines += [Line(x.probability, x.parts + z.parts) for x, z in pairs]
    for _ in range(draw(FEW)):
        lines = draw(_defect(lines, detectors, graphlike))
    points = draw(_coordinates([places for _, places in patches]))
    declared = [
        f"detector({', '.join(map(str, point))}) D{number}" if point else f"detector D{number}"
        for number, point in enumerate(points)
    ]
    return "\n".join([*map(str, lines), *declared, "logical_observable L0"])
