import pytest


def slow_if(is_slow, *values):
    """A case of a parametrised test that, if `is_slow`, runs only with `-m slow`."""
    return pytest.param(*values, marks=[pytest.mark.slow] if is_slow else [])
