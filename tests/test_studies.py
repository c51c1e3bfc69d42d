"""Every example study runs as it is."""
import pytest

from support.command import SANITIZED, STUDIES

SLOW = {"cracking-plate"}


@pytest.mark.parametrize("study", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_it_converges(ltn, study):
    if SANITIZED and study.stem in SLOW:
        pytest.skip("it is slow, and the fracture tests reach the same code")
    assert ltn.run(study)["status"] == "converged"
