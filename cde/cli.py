"""For released callers only: installed scripts and `python -m cde.cli` start here."""

from cde.command.cli import build_parser, main

__all__ = ["build_parser", "main"]

if __name__ == "__main__":
    main()
