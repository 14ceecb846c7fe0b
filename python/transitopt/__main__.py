"""Run the command line as `python -m transitopt`."""

from transitopt.cli.main import main

if __name__ == "__main__":
    main(prog_name="transitopt")
