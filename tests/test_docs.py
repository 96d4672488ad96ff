"""What the README and the manual show is true.

Each page is followed from top to bottom in a scratch folder that has the checkout's examples and templates:

- a block introduced by "… `name.csv`:" is saved under that name, or appended if that says "to the end of";
- a block introduced by "From [a file](…):" is an excerpt of that file, with `# …` for lines left out;
- any other `yaml` block that has `data:` is a whole spec, and must solve;
- each `reconf` line of an `sh` block must succeed, and a `text` block directly below is part of what they printed;
- `python` blocks run, sharing their variables.
"""

import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pytest

import reconf
from tests.support.command import QUICK, run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUN_ELSEWHERE = {"python.md"}  # by tests/api
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SAVED = re.compile(r"(end of\s)?`([\w-]+\.(?:csv|yaml))`:$")
EVALUATIONS = 2000
# These come last, so they win. Without engines an evaluation is a whole schedule, and one cap suits every problem.
CAPPED = ("--max-evals", EVALUATIONS, "--time", 3600, "--workers", 1, "--set", "solver.engine=none")
PACK_CAPPED = ("--max-evals", 60, "--time", 3600, "--workers", 1)  # one evaluation may be a long simulation

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Block(NamedTuple):
    introduction: str
    language: str
    text: str


def blocks_of(page):
    pieces = FENCED.split(page.read_text(encoding="utf-8"))
    return [
        Block(prose.strip().rpartition("\n\n")[2], language, text)
        for prose, language, text in zip(pieces[0:-1:3], pieces[1::3], pieces[2::3], strict=True)
    ]


def prose_of(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def succeeds(*arguments):
    ran = run(*arguments)
    assert ran.status == 0, f"reconf {shlex.join(map(str, arguments))}\n{ran.err}{ran.out}"
    return ran.out


def run_commands(text, limits):
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        if line.startswith("reconf "):
            _, *arguments = shlex.split(line.partition(" # ")[0])
            printed += succeeds(*arguments, *(limits if arguments[0] == "solve" else ()))
    return printed


def assert_excerpt(excerpt, whole):
    """Its lines occur in that order, however they are spaced."""
    remaining = (line.split() for line in whole.splitlines())
    for line in excerpt.splitlines():
        if line.strip() not in ("", "…", "# …"):
            assert line.split() in remaining, f"{line!r} is not in its place in:\n{whole}"


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for folder in ("examples", "specs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    solve, limits = reconf.solve, {"max_evals": EVALUATIONS, "time": 3600, "workers": 1}
    monkeypatch.setattr(reconf, "solve", lambda problem, **options: solve(problem, **options | limits), raising=False)
    return tmp_path


@every_page
def test_following_a_page_works(page, scratch):
    printed, variables, of_pack = None, {}, page.parent.name == "packs"
    for introduction, language, text in blocks_of(page):
        above, printed = printed, None
        if source := re.fullmatch(r"From \[.*\]\((.*)\):", introduction):
            assert_excerpt(text, (page.parent / source[1]).read_text(encoding="utf-8"))
        elif language in ("csv", "yaml") and (saved := SAVED.search(introduction)):
            with (scratch / saved[2]).open("a" if saved[1] else "w", encoding="utf-8") as file:
                file.write(text)
        elif language == "yaml" and re.search(r"^data:", text, re.MULTILINE):
            (scratch / "shown.yaml").write_text(text, encoding="utf-8")
            succeeds("solve", "shown.yaml", *(PACK_CAPPED if of_pack else QUICK))
        elif language == "sh":
            printed = run_commands(text, PACK_CAPPED if of_pack else CAPPED)
        elif language == "text" and above and not introduction:
            assert_excerpt(text, above)
        elif language == "python" and page.name not in RUN_ELSEWHERE:
            exec(text, variables)


@every_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", prose_of(page))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_every_example_has_a_recipe():
    pages = [ROOT / "docs" / "recipes.md", *(ROOT / "docs" / "packs").glob("*.md")]
    recipes = "".join(page.read_text(encoding="utf-8") for page in pages)
    shown = set(re.findall(r"^reconf solve examples/([\w-]+)/spec\.yaml", recipes, re.MULTILINE))
    assert shown == {spec.parent.name for spec in ROOT.glob("examples/*/spec.yaml")}
