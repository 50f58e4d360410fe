"""`python -m plastica`"""

from plastica.app.cli.commands import main

if __name__ == "__main__":
    main()
