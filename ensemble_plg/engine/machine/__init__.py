"""What Numba and LLVM need: options, the cache, vectors and bits."""
