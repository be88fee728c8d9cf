"""`python -m benchmarks speed|accuracy|scaling|memory [NAME...]`: measure, and print Markdown."""

import argparse
import platform
import sys
from importlib import import_module

from analysis.core.threads import n_threads
from analysis.workflow.methods import NAMES
from benchmarks import scaling
from benchmarks.harness import DATA, HEADING

SUITES = {
    "speed": [*NAMES, "robustness", "dashboard"],
    "accuracy": list(NAMES),
    "scaling": list(NAMES),
    "memory": ["dashboard"],
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("kind", choices=SUITES)
    parser.add_argument("names", nargs="*", help="By default, all of them.")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(SUITES[arguments.kind]):
        parser.error(f"{', '.join(unknown)} is not among {', '.join(SUITES[arguments.kind])}")
    if not DATA.is_dir():
        parser.error(f"the benchmarks need the real recordings in {DATA}")
    print(f"{platform.platform()}, {n_threads()} cores, Python {platform.python_version()}\n")
    agreed = True
    for name in arguments.names or SUITES[arguments.kind]:
        print(f"## {name}\n", flush=True)
        if arguments.kind == "scaling":
            lines = scaling.growth(name)
        else:
            lines = getattr(import_module(f"benchmarks.{name}"), arguments.kind)()
        if arguments.kind == "speed" and name in NAMES:
            print(HEADING)
        for line in lines:
            print(line, flush=True)
            agreed &= getattr(line, "agrees", True)
        print()
    sys.exit(0 if agreed else "Some answers disagree with the peer's.")


if __name__ == "__main__":
    main()
