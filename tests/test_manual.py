"""The commands, examples and links in the README and the manual."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from fieldcharge import load_plan, load_scenario
from fieldcharge.cli.main import _parser, main
from fieldcharge.planning.own import VARIABLE

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL]
SLOW = ("study.md", "urgent.md", "faults.md", "planners.md", "your-field.md")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def is_quick(args):
    """The rest need a running mission or take minutes, and have tests of their own."""
    if args.command == "rehearse":
        return args.backend == "in-process"
    if args.command == "study":
        return args.sweeps is not None and not args.sweeps.startswith("config/")
    return args.command in ("init", "generate", "plan", "check", "size")


def try_command(line):
    words = shlex.split(line, comments=True)
    match [word for word in words if not re.match(r"[A-Z_]+=", word)]:
        case ["fieldcharge", *arguments]:
            assert not is_quick(_parser().parse_args(arguments)) or main(arguments) == 0, line
        case ["ros2", "launch", _, name, *arguments]:
            known = (ROOT / "launch" / name).read_text() + '"scenario" "namespace" "params_file"'
            assert all(f'"{argument.partition(":=")[0]}"' in known for argument in arguments), line
        case ["make", target]:
            assert f"\n{target}:" in (ROOT / "Makefile").read_text()
        case ["python", script, *_]:
            assert (ROOT / script).is_file()


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_its_examples_work_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv(VARIABLE, "")
    for language, text in BLOCK.findall(page.read_text()):
        if language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                try_command(line)
        elif named := re.match(r"# (\w+\.(?:yaml|py|csv))\n", text):
            Path(named[1]).write_text(text)
        elif language == "python":
            exec(text, {"__name__": "example"})
        elif language == "yaml" and "deadline_s:" in text and "chargers:" in text:
            Path("example.yaml").write_text(text)
            assert load_scenario("example.yaml").chargers
        elif language == "json" and '"routes"' in text:
            Path("example.json").write_text(text)
            assert load_plan("example.json").routes


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    assert all(f"({page.name})" in index.read_text() for page in MANUAL if page != index)
