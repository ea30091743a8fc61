import os
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def fresh(tmp_path):
    """Give a function that runs a program in a new interpreter and returns what it printed."""

    def run(program, *arguments, **environment):
        script = tmp_path / "host.py"
        text = textwrap.dedent(program)
        # numba tells by the time of a source whether its cache is fresh.
        if not script.exists() or script.read_text() != text:
            script.write_text(text)
        command = [sys.executable, script, *arguments]
        done = subprocess.run(
            command, env=os.environ | environment, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == 0, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done.stdout.split()

    return run
