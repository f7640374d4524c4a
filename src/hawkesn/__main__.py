"""`python -m hawkesn` is the `hawkesn` command."""

from hawkesn.cli import main

if __name__ == "__main__":
    main()
