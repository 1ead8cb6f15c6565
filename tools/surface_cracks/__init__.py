"""An elastic solver for coplanar cracks that are normal to the free surface of a half-space.

A place in the cracks' plane is the complex number x + iz, with x along the surface and z inward. The opening w under a
stress σ on the uncracked plane satisfies σ = -E'/(8π) ∬ w·(1/r³ + G) dA, as a finite-part integral; G is the free
surface's part. `mesh` cuts a crack into cells of constant w, `influence` integrates over them, and `solver` finds K.
"""
