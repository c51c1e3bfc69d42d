"""An installation works in another prefix, with its source gone."""
import json
import os
import re
import shutil
import subprocess

import pytest

from support.command import ROOT, SANITIZED
from support.problems import unit_box

pytestmark = [
    pytest.mark.skipif(SANITIZED, reason="it makes its own builds, with no sanitizer"),
    pytest.mark.skipif(not (ROOT / ".git").exists(), reason="it needs a git checkout"),
]


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(origin, folder):
    source, build, prefix = folder / "clone", folder / "build", folder / "prefix"
    options = ["--buildtype=plain", "-Dtests=false", "--auto-features=disabled"]
    call("git", "clone", "-q", ROOT, source)
    if origin == "tarball":
        call("meson", "setup", source / "build", source, *options)
        call("meson", "dist", "-C", source / "build", "--no-tests", "--formats", "gztar")
        shutil.unpack_archive(next(source.glob("build/meson-dist/*.tar.gz")), folder)
        shutil.rmtree(source)
        source = next(folder.glob("ltn-*"))
    call("meson", "setup", build, source, f"--prefix={prefix}", *options)
    call("meson", "install", "-C", build)
    shutil.copy(source / "examples/callbacks.c", folder)
    shutil.rmtree(source)
    shutil.rmtree(build)
    return prefix


def check_library(prefix):
    library = next(prefix.rglob("libltn.so.0"))
    exported = set(call("nm", "-D", "--defined-only", "--format=just-symbols", library).split())
    headers = "".join(path.read_text() for path in (prefix / "include/ltn").glob("*.h"))
    assert exported == set(re.findall(r"^LTN_API [^;(]*?(\w+)\(", headers, flags=re.M))


def check_example(prefix, folder):
    search = {**os.environ, "PKG_CONFIG_PATH": str(next(prefix.rglob("ltn.pc")).parent)}
    flags = call("pkg-config", "--cflags", "--libs", "ltn", env=search).split()
    call("cc", "-std=c11", "callbacks.c", *flags, "-lm", "-o", "callbacks", cwd=folder)
    assert "converged" in call(folder / "callbacks")


def check_command(prefix, folder):
    study = unit_box(2, "x + 2*y", 0, 0.1, overlap=0.2, tolerance=1e-5)
    study["local"]["solver"] = "calculix"
    (folder / "study.yaml").write_text(json.dumps(study))
    result = json.loads(call(prefix / "bin/ltn", "run", "study.yaml", "--json", cwd=folder))
    assert result["error"]["max"] < 1e-3
    assert ".SS ltn tune" in (prefix / "share/man/man1/ltn.1").read_text()
    script = f"""source {prefix}/share/bash-completion/completions/ltn
        COMP_WORDS=(ltn tu) COMP_CWORD=1; _ltn {prefix}/bin/ltn; echo "${{COMPREPLY[@]}}"
        COMP_WORDS=(ltn run --ou) COMP_CWORD=2; _ltn {prefix}/bin/ltn; echo "${{COMPREPLY[@]}}" """
    assert call("bash", "-c", script).split() == ["tune", "--output"]


@pytest.mark.parametrize("origin", ["clone", "tarball"])
def test_installation(origin, tmp_path):
    prefix = install(origin, tmp_path)
    check_library(prefix)
    check_example(prefix, tmp_path)
    check_command(prefix, tmp_path)
