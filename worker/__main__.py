"""`python -m worker` is the `stringline` command."""

from worker.cli import main

if __name__ == "__main__":
    main(prog_name="stringline")
