from pathlib import Path

import pytest

import srgm

MANUAL = Path(__file__).parents[1] / "book" / "reference" / "api.md"


def test_each_lazy_name_loads_what_it_names():
    assert [getattr(srgm, name).__name__.rpartition(".")[2] for name in dir(srgm)] == dir(srgm)
    with pytest.raises(AttributeError, match="no attribute 'fitt'"):
        _ = srgm.fitt


@pytest.mark.parametrize("package", [srgm.assess, srgm.report])
def test_the_manual_lists_every_name(package):
    listed = {word.removesuffix("()") for word in MANUAL.read_text("utf-8").split()}
    assert {f"{package.__name__}.{name}" for name in package.__all__} <= listed
