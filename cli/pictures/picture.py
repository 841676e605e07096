"""A figure that a notebook shows without pyplot. Importing this module loads matplotlib."""

from io import BytesIO

from matplotlib.figure import Figure


class Picture(Figure):
    """Jupyter shows whatever has `_repr_png_`."""

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := BytesIO(), format="png", dpi=100)
        return buffer.getvalue()
