"""The stepper for rows of cracks, and for rates that jump: one crack a lane, and short steps of one evaluation each."""
