"""`python -m rjres`."""

from rjres.cli.main import main

if __name__ == "__main__":
    main(prog_name="rjres")
