"""Miner's sum on an S-N curve, under the loads of crack growth."""
