"""Strength of notched steel parts at 1e7 cycles, by stress gradient."""

from crackgrow.procedures.notch.formulas import Modes, assess, gradients, haigh, neuber_length

__all__ = ["Modes", "assess", "gradients", "haigh", "neuber_length"]
