"""All that guards against other people's code, which runs in a process of its own."""

from ...runtime.aliases import former_names

__getattr__ = former_names(__name__)
