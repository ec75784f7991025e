"""`python -m realtime_masp`."""

from realtime_masp.cli.main import main

if __name__ == "__main__":
    main()
