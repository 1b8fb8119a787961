import pytest
from hypothesis import given, seed, settings


@pytest.fixture
def draws():
    """The examples that a passing test gets from a strategy."""

    def call(strategy, count):
        found = []

        @seed(0)
        @settings(max_examples=count)
        @given(strategy)
        def collect(value):
            found.append(value)

        collect()
        return found

    return call
