"""A worker of the local pool."""

from plastica.core.base.process import tune_for_solving

if __name__ == "__main__":
    tune_for_solving()
    from plastica.core.studies.worker import main

    main()
