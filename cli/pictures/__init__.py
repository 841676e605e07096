"""Pictures of decodings and of results. Matplotlib loads only when a figure is made."""

from .canvas import check_plot_path, save
from .causes import causes_figure
from .decoding import decoding_figure
from .plots import failures_figure, radius_figure, sweep_figure, threshold_figure
from .shares import shares_figure
from .spectrum import spectrum_figure
from .terminal import lattice_text

__all__ = [
    "causes_figure",
    "check_plot_path",
    "decoding_figure",
    "failures_figure",
    "lattice_text",
    "radius_figure",
    "save",
    "shares_figure",
    "spectrum_figure",
    "sweep_figure",
    "threshold_figure",
]
