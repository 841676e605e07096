"""The memory experiments that stim generates."""

from ...runtime.errors import InputError, unknown_name
from ..circuits.detectors import DetectorCode
from ..circuits.parsing import stim_reason, stim_text
from ..code import FULLY_DEPOLARISING
from ..sparse import MAX_SIDE
from .naming import check_size

DEFAULT_TASK = "surface_code:rotated_memory_z"
DEFAULT_RATE = 0.001
"""The rate at which surface code papers usually quote their results."""
TASKS = (
    DEFAULT_TASK,
    "surface_code:rotated_memory_x",
    "surface_code:unrotated_memory_z",
    "surface_code:unrotated_memory_x",
    "repetition_code:memory",
    "color_code:memory_xyz",
)

_MAX_DISTANCE = 512
"""The unrotated surface code of this distance just fits the limit on qubits."""


def memory(
    d: int, rounds: int | None = None, p: float = DEFAULT_RATE, task: str = DEFAULT_TASK
) -> DetectorCode:
    """Stim's generated memory circuit of distance d, with circuit-level noise.

    Args:
        d: The distance.
        rounds: The number of rounds of measurement; by default d.
        p: The value of all four of stim's noise parameters.
        task: Stim's name for the circuit, such as "repetition_code:memory".

    Returns:
        The code. It is the same code as a file that holds this circuit.

    Raises:
        InputError: An argument is out of range, or stim has no such circuit.

    Example:
        >>> memory(3)
        <Code memory:3: 219 faults, 24 checks>
    """
    import stim

    check_size("memory", "d", d, _MAX_DISTANCE)
    rounds = d if rounds is None else rounds
    if not 1 <= rounds <= MAX_SIDE:
        raise InputError(f"memory: rounds must be from 1 to {MAX_SIDE}, but it is {rounds}.")
    if not 0 < p < FULLY_DEPOLARISING:
        raise InputError(f"memory: the noise p must lie between 0 and 0.75, but it is {p}.")
    if task not in TASKS:
        raise unknown_name("memory task", task, TASKS)
    options = {"rounds": (rounds, d), "p": (p, DEFAULT_RATE), "task": (task, DEFAULT_TASK)}
    changed = [f"{key}={value}" for key, (value, usual) in options.items() if value != usual]
    name = ",".join([f"memory:{d}", *changed])
    try:
        circuit = stim.Circuit.generated(
            task,
            distance=d,
            rounds=rounds,
            after_clifford_depolarization=p,
            before_round_data_depolarization=p,
            before_measure_flip_probability=p,
            after_reset_flip_probability=p,
        )
    except ValueError as error:
        raise InputError(f"stim cannot generate {name}: {stim_reason(error)}") from None
    return DetectorCode(stim_text(circuit), name, is_circuit=True)
