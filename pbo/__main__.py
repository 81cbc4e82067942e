"""`python -m pbo` is `pbo-opt`."""

from pbo.cli import main

if __name__ == "__main__":
    main()
