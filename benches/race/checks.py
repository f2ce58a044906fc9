#!/usr/bin/env python3
"""Times `check` and `run --check` beside `run`, and tries `check --model` on right and altered models.

checks.py GRAPHS_DIR EVERYDAY_DIR --templog BINARY [--stored] [JOB ...]

The folders come from generate.py, and from generate_everyday.py with `--scale 0.1`. With --stored, each model is
printed to a file and checked from there: as it is, and with one atom dropped, added or moved by an instant. Each of
those must be refused, and the atom named.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import contestants
from contestants import PROGRAMS, Command
from race import HORIZONS

LINE = re.compile(r"(?P<atom>.*) @ \[?(?P<first>\d+)(,(?P<last>\d+|inf)\])?\.")


def alterations(line: re.Match[str]) -> dict[str, tuple[str, list[int]]]:
    """The line with one atom changed in each way, and the instants at which it is then wrong."""
    first = int(line["first"])
    last = None if line["last"] == "inf" else int(line["last"] or first)

    def holding(start: int, end: int | None) -> str:
        return "" if end is not None and start > end else f"{line['atom']} @ [{start},{'inf' if end is None else end}]."

    if last is None:
        return {
            "dropped": (holding(first + 1, None), [first]),
            "added": (holding(first - 1, None), [first - 1]),
            "moved": (holding(first - 1, first - 1) + holding(first + 1, None), [first - 1, first]),
        }
    return {
        "dropped": (holding(first + 1, last), [first]),
        "added": (holding(first, last + 1), [last + 1]),
        "moved": (holding(first + 1, last + 1), [first, last + 1]),
    }


def try_stored(templog: Path, flags: Command, data: Path) -> tuple[str, bool]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.tl"
        subprocess.run([templog, "run", *flags, "--instants", "--output", path], cwd=data, check=True)
        check: Command = [templog, "check", *flags, "--model", path]
        right = contestants.measure(check, data)
        text = path.read_text()
        rng = random.Random(1)
        line = None
        while line is None or line["first"] == "0" and line["last"] == "inf":
            start = text.rfind("\n", 0, rng.randrange(len(text))) + 1
            line = LINE.match(text, start)
        missed = []
        for name, (altered, instants) in alterations(line).items():
            path.write_text(text[: line.start()] + altered + text[line.end() :])
            outcome = subprocess.run(check, cwd=data, capture_output=True, text=True, check=False)
            if outcome.returncode != 1 or not any(
                outcome.stdout.startswith(f"{line['atom']} @ {t} ") for t in instants
            ):
                missed.append(name)
    verdict = f"MISSED: {', '.join(missed)}" if missed else f"3 changes to {line['atom']} refused"
    return f"--model {right.seconds:.2f}s {right.megabytes:.0f}MB | {verdict}", right.count is not None and not missed


def try_engine(templog: Path, flags: Command, data: Path) -> tuple[str, bool]:
    run: Command = [templog, "run", *flags, "--format", "count"]
    base = min(contestants.measure(run, data).seconds for _ in range(3))
    checks = {"check": [templog, "check", *flags], "run --check": [*run, "--check"]}
    runs = {name: contestants.measure(command, data) for name, command in checks.items()}
    cells = [f"{name} {r.seconds:.2f}s {r.seconds / base:.1f}x {r.megabytes:.0f}MB" for name, r in runs.items()]
    return " | ".join([f"run {base:.3f}s", *cells]), all(r.count is not None for r in runs.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graphs", type=Path)
    parser.add_argument("everyday", type=Path)
    parser.add_argument("jobs", nargs="*")
    parser.add_argument("--templog", type=Path, required=True)
    parser.add_argument("--stored", action="store_true")
    args = parser.parse_intermixed_args()
    failed = []
    for job in args.jobs or [*HORIZONS, *sorted(path.stem for path in (PROGRAMS / "everyday").glob("*.tl"))]:
        program = (PROGRAMS if job in HORIZONS else PROGRAMS / "everyday") / f"{job}.tl"
        comment = re.search(r"^% horizon (\d+)", program.read_text(), re.MULTILINE)
        horizon = HORIZONS.get(job, comment[1] if comment else None)
        flags: Command = [program, "--data-dir", ".", *([] if horizon is None else ["--horizon", str(horizon)])]
        attempt = try_stored if args.stored else try_engine
        cells, passes = attempt(args.templog.resolve(), flags, args.graphs if job in HORIZONS else args.everyday)
        print(f"{job:12} {cells}{'' if passes else ' | FAILED'}", flush=True)
        if not passes:
            failed.append(job)
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
