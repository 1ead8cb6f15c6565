"""What each table of a crack-growth case means.

Every reader returns bare-unit numbers, or raises InputError naming the file, the line and the cause.
"""
