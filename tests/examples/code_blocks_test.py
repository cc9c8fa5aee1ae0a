"""Holds the C++ in the README and docs/ to the programs in examples/, which the tests run.

Right before a block, the line `<!-- examples/NAME.cpp -->` names the file that it is taken from.
"""

import re
import unittest
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MARK = re.compile(r"\s*<!-- (examples/\S+) -->\s*")
FENCE = re.compile(r"(\s*)(`{3,}|~{3,})\s*([^\s`]*)[^`]*")
CPP = {"cpp", "c++", "cc", "cxx", "hpp"}


@dataclass
class Block:
    start: int  # The index of its opening fence.
    language: str
    lines: list[str]


def blocks(page: list[str]) -> Iterator[Block]:
    numbered = enumerate(page)
    for start, line in numbered:
        if opening := FENCE.fullmatch(line):
            indent, fence, language = opening.groups()
            block = Block(start, language.lower(), [])
            for _, inner in numbered:
                if inner.strip().startswith(fence):
                    break
                block.lines.append(inner.removeprefix(indent))
            yield block


def faults(text: str, examples: dict[str, str]) -> list[str]:
    """What is wrong with a page, each as 'line: cause'."""
    page = text.splitlines()
    marks = {i: mark[1] for i, line in enumerate(page) if (mark := MARK.fullmatch(line))}
    found = []
    for block in blocks(page):
        name = marks.pop(block.start - 1, None)
        run = "\n" + "\n".join(block.lines) + "\n"
        if name is None:
            if block.language in CPP:
                found.append(f"{block.start + 1}: a C++ block has no mark")
        elif name not in examples:
            found.append(f"{block.start}: there is no {name}")
        elif not run.strip() or run not in "\n" + examples[name]:
            found.append(f"{block.start + 1}: the block is not a run of lines of {name}")
    return found + [f"{i + 1}: no block follows the mark" for i in marks]


class CodeBlocks(unittest.TestCase):
    def test_every_page_quotes_its_examples_exactly(self) -> None:
        examples = {
            path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
            for path in (ROOT / "examples").rglob("*.*")
            if path.is_file()
        }
        pages = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").rglob("*.md"))]
        found = [
            f"{page.relative_to(ROOT)}:{fault}"
            for page in pages
            for fault in faults(page.read_text(encoding="utf-8"), examples)
        ]
        self.assertTrue(pages)
        self.assertFalse(found, "\n" + "\n".join(found))

    def test_each_kind_of_fault_is_found(self) -> None:
        examples = {"examples/a.cpp": "int a;\nint b;\nint c;\n"}
        mark = "<!-- examples/a.cpp -->\n"
        unlike = ["2: the block is not a run of lines of examples/a.cpp"]
        for page, wanted in [
            (mark + "```cpp\nint a;\nint b;\n```\n```sh\nls\n```", []),
            (mark + "```cpp\nint a;\nint c;\n```", unlike),
            (mark + "```cpp\nb;\n```", unlike),
            (mark + "```cpp\n```", unlike),
            ("  ```c++\n  int a;\n  ```", ["1: a C++ block has no mark"]),
            ("<!-- examples/b.cpp -->\n```cpp\nint a;\n```", ["1: there is no examples/b.cpp"]),
            (mark + "text", ["1: no block follows the mark"]),
        ]:
            with self.subTest(page=page):
                self.assertEqual(faults(page, examples), wanted)


if __name__ == "__main__":
    unittest.main()
