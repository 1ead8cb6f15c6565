"""Plane finite elements for Mk at a rounded weld toe, and the fit of the closed form to them.

Lengths are over the thickness, and angles are in degrees. The mesh needs the `triangle` package.
"""
