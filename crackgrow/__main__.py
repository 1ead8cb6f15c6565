"""`python -m crackgrow`."""

from crackgrow.cli import main

if __name__ == "__main__":
    main()
