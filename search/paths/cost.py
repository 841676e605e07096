"""Estimates the time to list and decode the candidates of one weight.

It counts what `Candidates` does, on a sample of the walks: the steps of the search, the steps that
find the first walk among some links, the choices of faults, and the decodes. No clock is read, so
every machine gets the same number.
"""

import numpy as np

from .incidence import FaultsByLink
from .particles import Particle, particles
from .walks import Walks

_PARTICLES, _CLOSED_WALKS = 64, 48
"""The particles in a generation, and the closed walks that are examined. They take some hundredths
of a second, and the result is usually good to a factor of 3."""
_MOST_STEPS = 1000
"""A search for a first walk is followed no further, or estimating could itself stall."""
_HOPELESS = 1e15
"""Sampling stops once the estimate passes these seconds, since any planner will refuse the job."""

# Measured on stim's surface code circuits, and on small models whose faults have several links.
_SECONDS_PER_STEP, _SECONDS_PER_INNER_STEP, _SECONDS_PER_WALK = 2e-5, 2e-5, 4e-5
_SECONDS_PER_CHOICE, _SECONDS_PER_CANDIDATE = 1e-5, 1e-6


def estimated_seconds(
    walks: Walks, faults_by_link: FaultsByLink, weight: int, seconds_per_error: float, counts: bool
) -> float:
    """The core time of the whole job.

    Args:
        walks: The walks that close at this weight.
        faults_by_link: The faults behind their links.
        weight: The weight of the candidates.
        seconds_per_error: The time of one decode.
        counts: Whether failures are counted, which takes a search for the first walk in each.
    """
    rng, steps, closed = np.random.default_rng(0), 0.0, list[Particle]()
    masses = np.ones(faults_by_link.num_links)
    for particle in particles(walks, masses, _PARTICLES, rng, cautious=True):
        steps += particle.importance
        if particle.onward is None:
            closed.append(particle)
        if steps * _SECONDS_PER_STEP > _HOPELESS:
            break
    seconds = steps * _SECONDS_PER_STEP

    # A short walk is rare, but leaves faults free, so every length gets its share of the sample.
    stride = max(1, len(closed) // _CLOSED_WALKS)
    for length in sorted({len(particle.walk) for particle in closed}):
        alike = [particle for particle in closed if len(particle.walk) == length]
        chosen = alike[::stride]
        for walk, _, importance in chosen:
            links = [move.link for move in walk]
            inner_steps, first = walks.cost_of_first_within(set(links), _MOST_STEPS)
            each = _SECONDS_PER_WALK + inner_steps * _SECONDS_PER_INNER_STEP
            if first == walk:
                choices, errors, faults = faults_by_link.estimate_work(links, weight, rng)
                per_error = _SECONDS_PER_CANDIDATE + seconds_per_error
                held = faults_by_link.all_links(faults)
                if counts and len(held) > len(links):
                    inner_steps = walks.cost_of_first_within(held, _MOST_STEPS)[0]
                    per_error += _SECONDS_PER_WALK + inner_steps * _SECONDS_PER_INNER_STEP
                each += choices * _SECONDS_PER_CHOICE + errors * per_error
            seconds += each * importance * len(alike) / len(chosen)
    return min(seconds, 1e300)  # infinity would tell the planner that this engine does not apply
