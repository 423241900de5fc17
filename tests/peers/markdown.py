"""The pieces of the printed tables."""

from collections.abc import Sequence


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], note: str = "") -> None:
    if not rows:
        return
    print(f"### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(f"\n{note}\n" if note else "", flush=True)


def duration(seconds: float) -> str:
    if seconds < 1e-6:
        return f"{seconds * 1e9:.{0 if seconds >= 1e-7 else 1}f} ns"
    return f"{seconds * 1e6:.{2 if seconds < 1e-5 else 1}f} µs"


def ratio(value: float) -> str:
    """Rounded down, so that it never overstates."""
    return f"**{int(value * 10) / 10:.1f}×**" if value < 100 else f"**{int(value)}×**"
