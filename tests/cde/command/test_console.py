"""Interrupting the command."""

import signal
import subprocess
import sys


def test_ctrl_c_gives_one_line_and_no_file(tmp_path):
    (tmp_path / "in.csv").write_text("x,y\n" + "".join(f"{n % 7},{n % 5 or ''}\n" for n in range(300)))
    command = [sys.executable, "-m", "cde.command.cli", "impute", "in.csv", "-o", "out.csv", "-q"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job ignores Ctrl-C, and its children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == "Interrupted; no file is left half written\n"
    assert (process.returncode, [path.name for path in tmp_path.iterdir()]) == (130, ["in.csv"])
