import errno
import inspect
import io
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import srgm
from srgm.cli import commands, main
from srgm.cli.arguments import READING, as_flags, parser
from srgm.cli.files import write_atomically

MANUAL = Path(__file__).parents[1] / "book" / "reference" / "cli.md"
COUNTS = "week,faults\n1,24\n2,19\n3,13\n4,12\n5,6\n6,7\n7,3\n8,2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bugs.csv").write_text(COUNTS)
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(command):
        code = main(shlex.split(command))
        return code, *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def process(*arguments, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
    return subprocess.run([sys.executable, *arguments], **settings)


def test_fit_gives_goel_and_okumotos_estimates(run):
    code, out, err = run("fit ntds --model goel_okumoto --json")
    result = strict(out)
    assert (code, err, result["status"]) == (0, "", "converged")
    assert result["params"] == pytest.approx({"a": 33.99, "b": 0.00579}, rel=1e-3)
    assert result["aic"] == pytest.approx(4 - 2 * result["loglik"])
    assert result["remaining"] == pytest.approx(result["params"]["a"] - 26)
    assert result["data"] == {"kind": "times", "n_faults": 26, "end": 250, "unit": "days"}


def test_method_and_fixed_values_reach_the_fit(run):
    result = strict(run("fit radar -m change_goel_okumoto --method lse --fix tau=17 --json")[1])
    direct = srgm.fit("change_goel_okumoto", srgm.datasets.load("radar"), "lse", {"tau": 17})
    assert (result["fixed"], result["params"], result["sse"]) == ({"tau": 17}, direct.params, direct.sse)


def test_notes_go_to_standard_error_unless_quiet(run):
    _, out, err = run("fit bugs.csv --json")
    assert "note: Read 86 faults in 8 intervals, ending at 8 weeks." in err
    assert run("fit bugs.csv --json --quiet") == (0, out, "")


def test_no_finite_estimate_is_null_and_not_a_failure(run):
    code, out, _ = run("fit musa_sys1_daily --json --intervals")
    result = strict(out)
    assert (code, result["status"]) == (0, "no_finite_estimate")
    assert result["params"]["a"] is result["remaining"] is result["intervals"]["a"][1] is None


def test_a_failed_fit_exits_with_1(run):
    Path("two.csv").write_text("week,faults\n1,5\n2,2\n")
    code, out, err = run("fit two.csv -m pnz --json")
    assert (code, strict(out)["status"], strict(out)["loglik"]) == (1, "failed", None)
    assert "cannot determine 4 parameters" in err
    assert run("fit two.csv -m pnz --intervals")[0] == run("compare two.csv -m pnz")[0] == 1
    assert run("compare two.csv -m pnz,goel_okumoto")[0] == 0


def test_compare_ranks_and_keeps_a_refused_model(run):
    command = "compare bugs.csv -m musa_okumoto,jelinski_moranda,goel_okumoto"
    first, second, third = strict(run(f"{command} --json")[1])["models"]
    assert (first["model"], first["fit_rank"], first["delta_aic"]) == ("goel_okumoto", 1, 0)
    assert (second["remaining"], third["status"], third["fit_rank"]) == (None, "refused", None)
    _, out, err = run(f"{command} --origins 0")
    assert out.splitlines()[1].split()[:5] == ["goel_okumoto", "converged", "1", "0.0", "-"]
    assert "--method mle" in err


@pytest.mark.parametrize("command", ["models", "datasets"])
def test_lists_are_complete(run, command):
    names = getattr(srgm, command).names()
    assert [entry["name"] for entry in strict(run(f"{command} --json")[1])] == names
    assert set(names) <= set(run(command)[1].split())


def test_every_option_of_the_reader_is_a_flag():
    assert set(READING) == set(inspect.signature(srgm.read).parameters) - {"source"}


@pytest.mark.parametrize(
    ("text", "n_faults"),
    [
        ("week,faults\n1,2\n2,5\n3,9\n", 16),
        ("Created,Title\n01/02/2024,a\n01/02/2024,b\n05/02/2024,c\n", 3),
        ("Issue Type,Created\nBug,2024-01-01\nStory,2024-01-02\nBug,2024-01-05\n", 2),
    ],
)
def test_the_flag_that_a_message_names_can_be_pasted(run, text, n_faults):
    Path("odd.csv").write_text(text)
    err = run("fit odd.csv")[2]
    assert not re.search(r'\w="', err)
    advice = re.search(r'--(kind|date-order|where) ("[^"]*"|\w+)', err)[0]
    assert strict(run(f"fit odd.csv --json {advice}")[1])["data"]["n_faults"] == n_faults


@pytest.mark.parametrize("value", ["a b", "$HOME", "Status!=Done", "it's", "-1", 'a"b'])
def test_restated_values_survive_a_shell(value):
    typed = shlex.split(as_flags(f'sheet="{value}"'))
    assert parser().parse_args(["fit", "x", *typed]).sheet == value


def test_text_quoted_from_the_file_is_not_restated():
    assert as_flags("""The table's cell has 'by="x" '; pass by="day".""").endswith(
        """'by="x" '; pass --by day."""
    )


def test_standard_input_and_a_file_that_shadows_a_data_set(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(COUNTS.encode("utf-16"))))
    Path("ntds").write_text(COUNTS)
    Path("radar").mkdir()
    found = [strict(run(f"fit {name} --json")[1])["data"]["n_faults"] for name in ("-", "ntds", "radar")]
    assert found == [86, 86, 1301]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit bad.csv", "line 3"),
        ("fit missing.csv", "'missing.csv'"),
        ("fit .", "Cannot read"),
        ("fit tohmma", "Did you mean 'tohma'?"),
        ("fit ntds --by week", "--by applies to a file"),
        ("fit bugs.csv --kind count", "--kind counts or"),
        ("fit ntds -m goel_okumotto", "Did you mean 'goel_okumoto'?"),
        ("fit ntds -m sde_exponential", "--method lse"),
        ("fit ntds --fix a", "NAME=NUMBER"),
        ("fit ntds --fix a=-1", "a must be a number in"),
        ("fit ntds --fix a=40 --fix a=50", "twice"),
        ("fit ntds --method lse --intervals", "needs a likelihood"),
        ("fit", "DATA"),
        ("fit ntds --modle gamma", "'srgm fit --help'"),
        ("plot ntds", "invalid choice"),
        ("compare ntds -m gamma,wiebull", "Did you mean 'weibull'?"),
        ("compare ntds --origins -1", "whole number"),
        ("report ntds --reliability 90 --mission 1", "between 0 and 1"),
        ("report ntds --reliability 0.9", "--mission"),
        ("report ntds --horizon nan", "above 0"),
        ("report ntds --horizon 1e300", "at most 1000 times"),
        ("report ntds -o .", "is a directory"),
        ("report ntds -o new/", "is a directory"),
        ("report ntds -o new/report.html", "no directory"),
        ("report ntds -o bugs.csv", "ends in .html"),
        ("report bugs.csv -o ./bugs.csv", "is the data file"),
        ("report bugs.csv -o link.html", "is the data file"),
        ("report bad.csv -o old.html", "line 3"),
    ],
)
def test_bad_input_exits_with_2_and_harms_nothing(run, folder, command, cause):
    Path("bad.csv").write_text("week,faults\n1,12\n2,n/a\n3,4\n")
    Path("old.html").write_text("old")
    os.link("bugs.csv", "link.html")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    code, out, err = run(command)
    assert (code, out) == (2, "")
    assert err.startswith("error: ") and cause in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_report_answers_each_target_and_keeps_the_files_mode(run):
    page = Path("report.html")
    page.write_text("old")
    page.chmod(0o640)
    mode = page.stat().st_mode
    code, out, _ = run(
        "report bugs.csv --reliability 0.9 --mission 2 --remaining 1 --intensity 9 --horizon 3"
    )
    assert (code, page.stat().st_mode) == (0, mode)
    for words in "next 3 weeks", "2 weeks without a failure", "down to 1?", "9 failures per week":
        assert words in " ".join(out.split()) and words in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("stop", "raised"),
    [(OSError(errno.ENOSPC, "No space"), ValueError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_write_that_stops_half_way_leaves_the_old_file(folder, monkeypatch, stop, raised):
    def fail(_):
        raise stop

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(folder / "bugs.csv", "new")
    assert [path.read_text() for path in folder.iterdir()] == [COUNTS]


@pytest.mark.parametrize(("stop", "code"), [(KeyboardInterrupt(), 130), (ZeroDivisionError("oops"), 3)])
def test_nothing_escapes_as_a_traceback(run, monkeypatch, stop, code):
    def fail(_):
        raise stop

    monkeypatch.setattr(commands, "fit", fail)
    result = run("fit ntds")
    assert (result[0], result[2].count("\n")) == (code, 1)


def test_an_ascii_terminal_and_control_characters(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    Path("é\x7f.csv").write_text(COUNTS)
    assert main(["fit", "é\x7f.csv"]) == 0
    assert rb"fitted to \xe9\x7f by" in terminal.buffer.getvalue()


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe differently")
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    result = process("-m", "srgm", "datasets", stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, "")


@pytest.mark.parametrize("module", ["argparse", "numpy", "sympy"])
def test_ctrl_c_while_a_library_loads_gives_no_traceback(module):
    script = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it as ignored

def press(event, details):
    if event == "import" and details[0] == {module!r}:
        signal.raise_signal(signal.SIGINT)

sys.addaudithook(press)
runpy.run_module("srgm", run_name="__main__")
"""
    result = process("-c", script, "fit", "ntds")
    assert (result.returncode, result.stdout, result.stderr) == (130, "", "srgm: interrupted.\n")


def test_help_and_fit_load_only_what_they_need():
    script = (
        "import sys; from srgm.cli import main\n"
        "for line in ['--help'], ['fit', 'bugs.csv', '-q']:\n"
        "    main(line)\n"
        "    print(sorted({'sympy', 'pandas', 'matplotlib', 'openpyxl'} & set(sys.modules)), file=sys.stderr)"
    )
    assert process("-c", script).stderr.splitlines() == ["[]", "['sympy']"]


def test_help_examples_parse_and_the_manual_has_every_flag_and_key(run):
    manual = MANUAL.read_text("utf-8")
    assert run("")[0] == 2
    for command in "report", "fit", "compare", "models", "datasets":
        code, text, _ = run(f"{command} --help")
        assert code == 0
        for example in text.partition("examples:\n")[2].splitlines():
            assert parser().parse_args(shlex.split(example)[1:]).command == command
        assert [flag for flag in re.findall(r"--[a-z-]+", text) if flag not in manual] == []
    fit, ranking, models, datasets = (
        strict(run(f"{command} --json")[1])
        for command in ("fit ntds --intervals", "compare ntds -m duane", "models", "datasets")
    )
    keys = {*fit, *fit["data"], *ranking, *ranking["models"][0], *models[0], *datasets[0]}
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_the_note_on_a_single_interval_is_in_the_singular(run):
    Path("one.csv").write_text("week,faults\n1,1\n")
    assert "Read 1 fault in 1 interval, ending at 1 week." in run("fit one.csv")[2]
