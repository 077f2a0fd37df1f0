"""Measure, print, and rewrite the manual's validation or speed pages."""

import argparse
import pkgutil
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("kind", choices=["validation", "speed"])
    parser.add_argument("pages", nargs="*", help="by default, all")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data", help="the reference data")
    arguments = parser.parse_args()
    known = [module.name for module in pkgutil.iter_modules([str(ROOT / "benchmarks" / arguments.kind)])]
    if unknown := set(arguments.pages) - set(known):
        parser.error(f"there is no page {unknown.pop()!r}; choose from {', '.join(known)}")
    if not arguments.data.is_dir():
        parser.error(f"the reference data is not in {arguments.data}; give its folder with --data")
    folder = ROOT / "docs" / arguments.kind
    folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.pages or known:
        text = import_module(f"benchmarks.{arguments.kind}.{name}").page(arguments.data, folder).strip()
        print(text, end="\n\n", flush=True)
        footer = f"Regenerate this page with `python -m benchmarks {arguments.kind} {name}`."
        (folder / f"{name}.md").write_text(f"{text}\n\n{footer}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
