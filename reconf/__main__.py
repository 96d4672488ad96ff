"""`python -m reconf` is the command `reconf`."""

from reconf.cli import main

if __name__ == "__main__":
    main()
