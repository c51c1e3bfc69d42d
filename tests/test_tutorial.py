"""The tutorial, followed to the letter."""
import os
import re
import subprocess

import pytest

from support.command import BUILD, ROOT


def test_it_ends_in_a_report_and_westergaards_opening(ltn):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
    for kind, text in blocks:
        if kind == "sh":
            subprocess.run(["sh", "-ec", text], cwd=ltn.folder, check=True,
                           env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"})
        else:
            (ltn.folder / f"plate.{kind}").write_text(text)
    assert (ltn.folder / "report.html").exists() and (ltn.folder / "results/plate.vtu").exists()
    rows = ltn.query("select value from probes where run_id = 1 and component = 1")
    assert rows[0]["value"] == pytest.approx(2.054e-4, rel=0.05)
