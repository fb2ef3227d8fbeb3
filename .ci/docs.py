"""Runs the docs' commands in a scratch copy of the inputs, and compares the output that the docs show.

A command is a line that starts with `infsup` in a `sh` block; batch scripts, which begin with `#!`, are left out.
The lines of a `text` block that comes next must be printed, in their order. `…` stands for any lines.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("INFSUP", PROJECT / "target/release/infsup")).resolve()


def commands(block: str) -> str:
    lines = block.replace("\\\n", " ").splitlines()
    return "" if block.startswith("#!") else "\n".join(line for line in lines if line.startswith("infsup "))


def missing(shown: str, printed: str) -> list[str]:
    lines = iter(line.rstrip() for line in printed.splitlines())
    return [line for line in shown.splitlines() if line not in ("", "…") and line.rstrip() not in lines][:1]


def faults(page: Path, folder: str) -> Iterator[str]:
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
    environment.pop("COLUMNS", None)
    for (kind, block), (next_kind, shown) in zip(blocks, [*blocks[1:], ("", "")]):
        if kind != "sh" or not (script := commands(block)):
            continue
        ended = subprocess.run(
            ["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False
        )
        if ended.returncode:
            yield f"{page.name}: {script}\nends with {ended.returncode}: {ended.stderr}"
        elif next_kind == "text":
            for line in missing(shown, ended.stdout):
                yield f"{page.name}: {script}\ndoes not print\n{line}\nbut\n{ended.stdout}"


def main() -> int:
    pages = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md")), *sorted(PROJECT.glob("*/README.md"))]
    with tempfile.TemporaryDirectory() as folder:
        for inputs in ("meshes", "studies"):
            shutil.copytree(PROJECT / inputs, Path(folder, inputs))
        found = [fault for page in pages for fault in faults(page, folder)]
    print("\n".join(found) or f"The commands of {len(pages)} pages run, and print what these show")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
