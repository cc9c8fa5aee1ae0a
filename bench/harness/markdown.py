"""Tables, and the judging of figures against their targets."""

from collections import Counter
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in cells) + " |"

    return "\n".join([line(header), "|---|" + "--:|" * (len(header) - 1), *map(line, rows)])


class Targets:
    """Makes a row's last three cells (figure, target, verdict) and counts the verdicts."""

    def __init__(self) -> None:
        self._verdicts: Counter[str] = Counter()

    def at_least(self, figure: float | None, target: float) -> list[str]:
        """A figure of None is a ratio to a peer that was not given."""
        if figure is None:
            self._verdicts["skipped"] += 1
            return ["", f"≥ {target:g}", "skipped: no peer"]
        return self._judge(figure, f"≥ {target:g}", figure >= target)

    def at_most(self, figure: float, target: float) -> list[str]:
        return self._judge(figure, f"≤ {target:g}", figure <= target)

    def summary(self) -> str:
        return ", ".join(f"{self._verdicts[kind]} {kind}" for kind in ("met", "missed", "skipped"))

    def _judge(self, figure: float, target: str, met: bool) -> list[str]:
        self._verdicts["met" if met else "missed"] += 1
        return [f"{figure:.2f}", target, "met" if met else "**missed**"]
