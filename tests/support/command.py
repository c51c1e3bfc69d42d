"""Running the command as a user does."""
import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LTN_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "ltn"
STUDIES = ROOT / "studies"
MESHES = STUDIES / "meshes"
SANITIZED = "ASAN_OPTIONS" in os.environ


class Command:
    def __init__(self, folder):
        self.folder = folder

    def call(self, *words, **options):
        return subprocess.run([PROGRAM, *map(str, words)], cwd=self.folder, capture_output=True,
                              text=True, timeout=600, **options)

    def json(self, *words, status=0):
        done = self.call(*words, "--json")
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout)

    def save(self, study, name="study.yaml"):
        """The path of a study that is a path already, a dictionary or YAML text."""
        if isinstance(study, Path):
            return study
        text = study if isinstance(study, str) else json.dumps(study, indent=1)
        (self.folder / name).write_text(text)
        return name

    def words(self, study, settings):
        return [self.save(study), *(word for each in settings for word in ("--set", each))]

    def run(self, study, *settings, command="run", status=0):
        return self.json(command, *self.words(study, settings), status=status)

    def query(self, sql):
        return self.json("query", sql)

    def refused(self, study, *settings):
        """The message with which a run is refused as bad input."""
        done = self.call("run", *self.words(study, settings))
        assert done.returncode == 2, done.stderr
        return done.stderr
