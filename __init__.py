"""Find the lightest error that a decoder gets wrong, and prove that none is lighter.

Every name of `qradius.verify` is available here too. They load on first use, so that importing the
package costs nothing.

Example:
    >>> import qradius
    >>> qradius.radius("toric:8", "rg").lower
    1
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

_LAYERS = ("runtime", "codes", "logic", "decoders", "proofs", "search", "verify", "cli")

if TYPE_CHECKING:
    from . import verify as verify
    from .verify import (
        Blindness as Blindness,
        Bounds as Bounds,
        Checked as Checked,
        Claims as Claims,
        Comparison as Comparison,
        Count as Count,
        Distance as Distance,
        Found as Found,
        Growth as Growth,
        InputError as InputError,
        InternalError as InternalError,
        MachineError as MachineError,
        Progress as Progress,
        Result as Result,
        Sample as Sample,
        Saved as Saved,
        Spectrum as Spectrum,
        Sweep as Sweep,
        Threshold as Threshold,
        Trace as Trace,
        Verdict as Verdict,
        WeightSample as WeightSample,
        Witness as Witness,
        assert_no_failure_found as assert_no_failure_found,
        assert_no_regression as assert_no_regression,
        assert_radius as assert_radius,
        blindness as blindness,
        catalogue as catalogue,
        check as check,
        compare as compare,
        count as count,
        decode as decode,
        distance as distance,
        export as export,
        find as find,
        growth as growth,
        hashing_bound as hashing_bound,
        radius as radius,
        sample as sample,
        save_baseline as save_baseline,
        spectrum as spectrum,
        sweep as sweep,
        threshold as threshold,
    )
    from .verify.claims import claims as claims
else:
    if __name__ == "qradius":
        import_module("qradius.runtime.aliases").install()

    def __getattr__(name: str) -> Any:
        # Absolute names, since pytest also loads this file under the name of the checkout's folder.
        if name in _LAYERS:
            return import_module(f"qradius.{name}")
        if name == "__all__" or not name.startswith("_"):
            questions = import_module("qradius.verify")
            if name == "__all__" or name in questions.__all__:
                return getattr(questions, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAYERS, *__getattr__("__all__")})
