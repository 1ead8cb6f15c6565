"""Arithmetic only: formulas, and the SIMD steppers built from them. Not a public interface."""
