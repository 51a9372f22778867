"""What Numba and LLVM need: options, the cache, vectors and bits."""

from ...host.imports import without_a_script_named

with without_a_script_named("coverage"):  # Numba looks for that package, and ecologists write such scripts
    import numba  # noqa: F401
