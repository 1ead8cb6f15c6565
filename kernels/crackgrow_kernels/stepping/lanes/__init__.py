"""The stepper for a lone crack whose rates are smooth: one sample a lane, and long steps of high order."""
