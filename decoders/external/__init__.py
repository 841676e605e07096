"""Other people's decoders, and all that guards against them.

- `base.Foreign` is a decoder that runs in a process of its own. `sandbox` is the outside of that
  process and `host` the inside.
- `ldpc`, `pymatching` and `samplers` adapt libraries. `exact` and `unionfind` let a user declare
  what kind of decoder theirs is.
- `users` takes a Python object, `userfile` a name in a file and `modules` a name in a package.
  `naming` reads those names, `sources` carries a file's text, and `shapes` calls what it finds.
- `subclass` and `references` guard a subclass of `Decoder`, which runs in the search's process.
- `probe` looks for non-determinism, on the errors of `probe_errors`.
- `identity` ties stored work to the decoder that it was done with.
"""

from ...runtime.aliases import former_names

__getattr__ = former_names(__name__)
