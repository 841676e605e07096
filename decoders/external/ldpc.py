"""The decoders of the ldpc package."""

import dataclasses
import warnings
from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ...codes import Code, InputError
from ...codes.algebra import can_reduce, rank
from ...codes.spec import format_value
from ..base import DEFAULT_PRIOR, is_graphlike, require_binary
from .base import Foreign, library_version
from .host import Runner


@dataclass(frozen=True, kw_only=True)
class _Ldpc(Foreign):
    """Options left at None keep ldpc's defaults."""

    package = "ldpc"
    class_name: ClassVar[str]
    event: ClassVar[str] = ""

    def validate(self, code: Code) -> None:
        super().validate(code)
        require_binary(self, code)

    def arguments(self, code: Code) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {k: value for k, value in values.items() if value is not None and k != "hang_after"}

    @abstractmethod
    def settings(self, code: Code) -> dict[str, object]:
        """What ldpc runs with on this code, defaults included."""

    def notes(self, code: Code) -> tuple[str, ...]:
        listed = ", ".join(f"{key}={format_value(v)}" for key, v in self.settings(code).items())
        return (f"{self.spec} runs ldpc {library_version(self.package)} with {listed}.",)

    def start(self, code: Code) -> Runner:
        import ldpc
        from scipy.sparse import csr_matrix

        decoder = getattr(ldpc, self.class_name)(csr_matrix(code.checks), **self.arguments(code))
        fell_back = (lambda: not decoder.converge) if self.event else None
        explain = partial(self._explain, decoder)
        return Runner(decoder.decode, event=self.event, fell_back=fell_back, explain=explain)

    def _explain(self, decoder: Any) -> dict[str, Any]:
        """What belief propagation knows after a syndrome that is not empty."""
        stage = self.event if self.event and not decoder.converge else "bp"
        return {
            "converged": bool(decoder.converge),
            "iterations": int(decoder.iter),
            "answered_by": stage,
            "soft_values": dict(enumerate(decoder.log_prob_ratios.tolist())),
        }


@dataclass(frozen=True, kw_only=True)
class LdpcBp(_Ldpc):
    """Belief propagation by ldpc. Without error_rate it takes the code's priors, or else 0.05.

    Attributes:
        error_rate: The prior of every fault.
        max_iter: The most iterations. ldpc's default is the number of faults.
        bp_method: minimum_sum or product_sum. The other options are ldpc's too, by name.

    Example:
        >>> from qradius import count
        >>> count("toric:5", LdpcBp(max_iter=15), 1).failures
        0
    """

    name = "ldpc.bp"
    class_name = "BpDecoder"
    explains = True
    error_rate: float | None = None
    max_iter: int | None = None
    bp_method: str = "minimum_sum"
    ms_scaling_factor: float | None = None
    schedule: str | None = None
    random_schedule_seed: int | None = None
    random_serial_schedule: bool | None = None

    def arguments(self, code: Code) -> dict[str, Any]:
        arguments = super().arguments(code) | {"input_vector_type": "syndrome"}
        if self.error_rate is not None:
            if not 0 < self.error_rate < 1:
                raise InputError(f"error_rate must lie between 0 and 1, but is {self.error_rate}.")
            return arguments
        if code.priors is None:
            return arguments | {"error_rate": DEFAULT_PRIOR}
        return arguments | {"error_channel": code.priors.tolist()}

    def settings(self, code: Code) -> dict[str, object]:
        """They are read back from a decoder for one check, which is quick and safe to build."""
        import ldpc

        given = self.arguments(code)
        rate = "the code's priors" if given.pop("error_channel", None) else given["error_rate"]
        order = max(0, given.get("osd_order", 0), given.get("lsd_order", 0))
        check = np.ones((1, min(order, code.num_faults) + 2), np.uint8)
        try:
            with warnings.catch_warnings(action="ignore"):
                built = getattr(ldpc, self.class_name)(check, **given | {"error_rate": 0.1})
        except Exception:  # building the real one will say why
            return given
        names = [field.name for field in dataclasses.fields(self) if field.name != "hang_after"]
        settings = {name: getattr(built, name, given.get(name)) for name in names}
        settings |= {"error_rate": rate, "max_iter": self.max_iter or code.num_faults}
        if settings["bp_method"] != "minimum_sum":
            del settings["ms_scaling_factor"]
        if settings["schedule"] == "parallel":
            del settings["random_schedule_seed"], settings["random_serial_schedule"]
        return {name: value for name, value in settings.items() if value is not None}

    def notes(self, code: Code) -> tuple[str, ...]:
        (settings,) = super().notes(code)
        if self.bp_method == LdpcBp.bp_method:
            settings += " Left to itself, ldpc would use bp_method=product_sum."
        return (settings,)


@dataclass(frozen=True, kw_only=True)
class LdpcBpOsd(LdpcBp):
    """Belief propagation with ordered statistics, by ldpc.

    Attributes:
        osd_method: osd_0, osd_e or osd_cs.
        osd_order: At most the number of faults less the rank of the checks.

    Example:
        >>> from qradius import count
        >>> count("toric:5", LdpcBpOsd(osd_method="osd_cs", osd_order=4), 1).failures
        0
    """

    name = "ldpc.bposd"
    class_name = "BpOsdDecoder"
    event = "osd"
    osd_method: str | None = None
    osd_order: int | None = None

    def validate(self, code: Code) -> None:
        super().validate(code)
        # The rank is at most the number of checks, so most orders need no elimination.
        order = self.osd_order or 0
        doubtful = order > max(0, code.num_faults - code.num_checks)
        if doubtful and can_reduce(code.num_checks, code.num_faults, 2):
            spare = code.num_faults - rank(code.checks)
            if order > spare:
                raise InputError(
                    f"osd_order is {order}, but n - rank is {spare} on {code.name}. Beyond that "
                    f"ldpc corrupts its memory. Use osd_order={spare} or less."
                )


@dataclass(frozen=True, kw_only=True)
class LdpcBpLsd(LdpcBp):
    """Belief propagation with localised statistics, by ldpc.

    Attributes:
        lsd_method: lsd_0, lsd_e or lsd_cs.
        lsd_order: The order of that search.
        bits_per_step: How many faults a cluster gains at a time.

    Example:
        >>> from qradius import count
        >>> count("toric:5", LdpcBpLsd(), 1).failures
        0
    """

    name = "ldpc.bplsd"
    class_name = "BpLsdDecoder"
    event = "lsd"
    lsd_method: str | None = None
    lsd_order: int | None = None
    bits_per_step: int | None = None


@dataclass(frozen=True, kw_only=True)
class LdpcUnionFind(_Ldpc):
    """Union-find by ldpc. uf_method is peeling (the default where it applies) or inversion.

    Attributes:
        uf_method: Peeling needs every fault to trip at most two checks.

    Example:
        >>> from qradius import count
        >>> count("toric:5", LdpcUnionFind(), 1).failures
        0
    """

    name = "ldpc.unionfind"
    class_name = "UnionFindDecoder"
    uf_method: str | None = None

    def validate(self, code: Code) -> None:
        super().validate(code)
        if self.uf_method not in (None, "", "peeling", "inversion"):
            raise InputError(f"uf_method must be peeling or inversion, not {self.uf_method!r}.")
        if self.uf_method in ("", "peeling") and not is_graphlike(code):
            raise InputError(
                f"peeling needs every fault to trip at most two checks, unlike {code.name}. "
                "Use uf_method=inversion."
            )

    def settings(self, code: Code) -> dict[str, object]:
        return {"uf_method": self.arguments(code)["uf_method"] or "peeling"}

    def arguments(self, code: Code) -> dict[str, Any]:
        peels = is_graphlike(code) and self.uf_method != "inversion"
        return {"uf_method": "" if peels else "inversion"}  # ldpc peels for the empty string only
