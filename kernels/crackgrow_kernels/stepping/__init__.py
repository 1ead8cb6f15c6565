"""The steppers: vector routines built for one model, and the scalar driver that feeds their lanes."""
