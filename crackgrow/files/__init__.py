"""Users' tables and the results format. Knows arrays, not physics."""
