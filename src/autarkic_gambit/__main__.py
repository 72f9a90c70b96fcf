import sys

from autarkic_gambit.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
