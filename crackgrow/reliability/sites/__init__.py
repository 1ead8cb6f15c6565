"""Many sites: what is seen at one tells of the others, and the whole fails when any does."""
