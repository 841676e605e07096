"""Other packages' engines and checkers."""

import warnings
from functools import cache

GROUP = "qradius.plugins"


@cache
def load_plugins() -> None:
    """Import each module that an installed package lists under the entry point group.

    Importing it is what registers its engines and checkers. One that fails costs only itself.
    """
    from importlib.metadata import entry_points

    for plugin in entry_points(group=GROUP):
        try:
            plugin.load()
        except Exception as error:
            warnings.warn(
                f"the plug-in {plugin.name} is left out, because importing {plugin.value} raised "
                f"{type(error).__name__}: {error}. Mend or uninstall it.",
                stacklevel=1,
            )
