"""Explicit SIMD: ordinary NumPy expressions, run once on `Lanes`, emit portable LLVM vector code."""
