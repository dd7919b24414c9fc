import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.filterwarnings("default:at .* the program")


def write_problem(script, settings=""):
    Path("box").write_text(f"#!/bin/sh\n{script}\n")
    Path("box").chmod(0o755)
    Path("p.toml").write_text(f'format = 1\ncommand = "box"\nbounds = [[0, 1]]\n{settings}')


def solved(workspace, line):
    status, out, err = workspace.run(f"minimize {line} --json")
    assert status == 0, err
    return json.loads(out)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


def test_format_1_is_solved_from_another_folder(workspace, monkeypatch):
    os.mkdir("elsewhere")
    monkeypatch.chdir("elsewhere")
    result = solved(workspace, "../problem.toml")
    assert result["x"] == pytest.approx([1.5, 3], abs=0.011)
    assert (result["reason"], result["files"]) == ("target", ["../problem.checkpoint"])
    assert solved(workspace, "../problem.toml") == result | {"resumed": result["nfev"]}


def test_the_bundled_example_runs(workspace):
    assert "Next: overhaul minimize spring.toml" in workspace.run("example spring").out
    workspace.edit("spring.toml", '"python3 ', f'"{sys.executable} -S ')
    workspace.edit("spring.toml", "budget = 300", "target = 0.0127")
    status, out, _ = workspace.run("minimize spring.toml")
    assert status == 0
    assert "the target is reached" in out
    assert "objective    0.0126" in out


def test_words_reach_the_program_without_a_shell_and_integers_without_a_point(workspace):
    write_problem('printf "%s|" "$1" "$2" > said; cat "$3" >> said; echo 1.5D+1', "x0 = [1]\n")
    workspace.edit("p.toml", '"box"', "\"box '$(touch hacked); a' *\"\nintegrality = true")
    assert solved(workspace, "p.toml --budget 1")["fun"] == 15
    assert Path("said").read_text() == "$(touch hacked); a|*|1\n"
    assert not Path("hacked").exists()


@pytest.mark.parametrize(
    ("misdeed", "cause"),
    [
        ("echo no licence >&2; exit 3", "ended with status 3 and said: no licence"),
        ("echo 0; kill -KILL $$", "died of signal 9"),
        ("echo 0 0", "printed 2 values where outputs lists 1"),
        ("echo 0,5", "printed '0,5', which is not a number"),
        ("head -c 2000000 /dev/zero", "printed more than 1,000,000 bytes"),
        ("sleep 60 & echo $! > child; wait", "took more than 1 s"),
    ],
)
def test_a_bad_run_is_a_failed_evaluation(workspace, misdeed, cause):
    write_problem(f'if grep -qx 0.5 "$1"; then {misdeed}; else cat "$1"; fi', "timeout = 1")
    status, out, err = workspace.run("minimize p.toml --budget 3")
    assert status == 0
    assert "3 evaluations, 1 failed" in out
    assert f"warning: at '0.5', the program {cause}" in err
    if Path("child").exists():
        wait_until(lambda: not is_running(Path("child").read_text().strip()))


def test_no_solution_ends_with_status_1(workspace):
    write_problem("exit 1")
    status, out, err = workspace.run("minimize p.toml --budget 6 --json")
    assert (status, json.loads(out)["fun"], err.count("warning")) == (1, None, 3)
    assert "error: every evaluation failed" in err
    assert not Path("p.checkpoint").exists()
    write_problem("echo 0 1", 'outputs = "OBJ PB"')
    status, _, err = workspace.run("minimize p.toml --budget 3")
    assert status == 1
    assert "no point met the constraints" in err


def test_runs_overlap(workspace):
    # Each run of the first batch waits for the other two.
    script = 'touch "run.$$"; until [ "$(ls run.* | wc -l)" -ge 3 ]; do sleep 0.01; done; echo 1'
    write_problem(script, 'method = "ego"\ntimeout = 20\n[ego]\ninitial_per_variable = 3')
    assert solved(workspace, "p.toml --budget 3 --threads 3")["nfail"] == 0


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_search_resumes_to_the_same_answer(workspace, ending):
    script = """echo >> calls
    if [ "$(wc -l < calls)" -eq 6 ]; then echo $$ > pid; mv pid stuck; exec sleep 60; fi
    awk '{ print cos(9 * $1) }' "$1" """
    write_problem(script, "budget = 12")
    command = [sys.executable, "-m", "overhaul", "minimize", "p.toml"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        wait_until(Path("stuck").exists)
        stuck = Path("stuck").read_text().strip()
        assert "in use by another run" in workspace.refusal("minimize p.toml")
        process.send_signal(ending)
    if ending == signal.SIGKILL:
        os.kill(int(stuck), signal.SIGKILL)
    else:
        assert (process.returncode, is_running(stuck)) == (130, False)
    resumed = solved(workspace, "p.toml")
    assert (resumed["resumed"], Path("calls").read_text().count("\n")) == (5, 13)
    os.remove("p.checkpoint")
    assert solved(workspace, "p.toml") == resumed | {"resumed": 0}


@pytest.mark.parametrize("table", ["[mads]\ncovering = true", "[mads.covering]\nradius = 0.5"])
def test_covering_looks_beyond_a_jump(workspace, table):
    settings = f"x0 = [0]\nbudget = 25\n{table}\n"
    write_problem("awk '{ print ($1 > 0.11 && $1 < 0.19) ? -1 : $1 }' \"$1\"", settings)
    assert solved(workspace, "p.toml")["fun"] == -1


def test_a_program_is_told_which_oracle_to_be(workspace):
    script = (
        """cut -d' ' -f2 "$1" >> asked; awk '{ print ($1 - 0.3)^2 + 0.001 * (1 - $2) }' "$1" """
    )
    write_problem(script, "[mads]\nnoise = [1e-3, 1e-6]")
    result = solved(workspace, "p.toml")
    assert (result["x"], result["noise"]) == (pytest.approx([0.3], abs=0.002), 1e-6)
    asked = Path("asked").read_text().split()
    assert (asked[0], asked[-1], asked) == ("0", "1", sorted(asked))


def test_a_changed_program_does_not_resume(workspace):
    workspace.run("minimize problem.toml --budget 2")
    workspace.edit("box.sh", "1.5", "2.5")
    assert "a problem with another program" in workspace.refusal("minimize problem.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "line 1: format 2 needs a newer overhaul"),
        ('"sh", ', "", "line 2: command: 'box.sh' is not executable"),
        ('"sh"', '"no-such-program"', "line 2: command: there is no program"),
        ('"sh"', "3", "line 2: command must be words"),
        ('"OBJ"', '"PB"', "line 3: outputs must have one OBJ"),
        ('"EB"', '"EBB"', "did you mean 'EB'"),
        ("[0, 9]", "[9, 0]", "line 4: bounds[1]: no number lies between 9 and 0"),
        ("[4, 8]", "[4, 8.5]", "line 5: x0[1]: must be whole"),
        ("budget", "budgit", "line 7: unknown key 'budgit'; did you mean 'budget'"),
        ("timeout = 30", "timeout = 0", "line 10: timeout must be positive"),
        ('"problem.checkpoint"', '"box.sh"', "box.sh: is not a checkpoint"),
        ('"mads"', '"ego"', "line 15: the table [mads] needs method = 'mads'"),
        ('"quadratic"', '"cubic"', "line 16: unknown search 'cubic'"),
        ("[mads]", "[mads]\ncovering = { radius = -1 }", "line 16: radius must not be negative"),
        ("[mads]", "[mads", "is not a problem in TOML"),
    ],
)
def test_a_bad_problem_is_refused_with_its_line(workspace, old, new, message):
    workspace.edit("problem.toml", old, new)
    assert message in workspace.refusal("minimize problem.toml")
