"""The rules of docs/architecture.md that include paths alone do not enforce."""
import re
import subprocess
from collections import Counter

import pytest

from support.command import BUILD, ROOT, SANITIZED


def test_no_include_reaches_into_another_folder():
    for folder in ("opt", "solvers", "src"):
        for path in (ROOT / folder).rglob("*.[ch]"):
            assert not re.search(r'#include "[^"]*/', path.read_text()), path


@pytest.mark.skipif(SANITIZED, reason="the sanitizers add symbols of their own")
def test_the_library_never_exits_or_prints():
    symbols = subprocess.check_output(["nm", "-Du", BUILD / "libltn.so"], text=True)
    forbidden = {"exit", "abort", "printf", "puts", "perror", "stdout", "stderr", "signal"}
    assert not forbidden & set(re.findall(r"U (\w+)", symbols))


def test_no_two_private_headers_or_types_share_a_name():
    headers = [path for folder in ("opt", "solvers", "src")
               for path in (ROOT / folder).rglob("*.h")]
    types = [name for path in headers
             for name in re.findall(r"^(?:}|typedef [\w ]+) (ltn_\w+);", path.read_text(), re.M)]
    counts = Counter([path.name for path in headers] + types)
    assert [name for name, count in counts.items() if count > 1] == []
