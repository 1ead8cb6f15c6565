"""The reader of users' tables. It knows no physics."""
