"""What a run gives back: its arrays, their statistics, and the files that hold them."""
