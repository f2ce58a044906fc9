#!/usr/bin/env python3
"""Times templog beside its references on a suite of jobs, with the same threads, loading included.

compare.py SUITE DATA_DIR --templog BINARY [--tenth SMALL_DATA_DIR] [--threads N] [JOB ...]

DATA_DIR comes from generate_SUITE.py, and --tenth from the same with `--scale 0.1`. A job runs with no horizon unless
it has a line `% horizon N`. The references of `everyday` are DuckDB (`pip install duckdb`; its time leaves out starting
Python), or Python where SQL is unnatural. Those of `datalog` are Ascent, serial and parallel, and compiled Soufflé if
it is on PATH. The lead is over the fastest reference. A job with none is only timed.
"""

import argparse
import os
import re
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

import contestants
from contestants import PROGRAMS, Command, Run


@dataclass
class Outcome:
    finishes: bool = False
    is_wrong: bool = False
    lead: float | None = None
    growth: float | None = None


def references(suite: str, job: str, horizon: int | None, threads: int) -> dict[str, Command]:
    if suite == "everyday":
        commands = {"duckdb": contestants.duckdb(job, horizon, threads), "python": contestants.python(job)}
    else:
        commands = {
            "ascent": contestants.rust("ascent_datalog", job, 1),
            "ascent_par": contestants.rust("ascent_datalog", job, threads) if threads > 1 else None,
            "souffle": contestants.souffle(job, threads),
        }
    return {name: command for name, command in commands.items() if command}


def quickest(command: Command, data: Path, job: str, runs: int) -> Run:
    """The quickest of `runs`, or the first that fails."""
    results = []
    for _ in range(runs):
        results.append(contestants.measure(command, data / job if (data / job).is_dir() else data))
        if results[-1].count is None:
            return results[-1]
    return min(results, key=lambda run: run.working_seconds)


def compare(program: Path, args: argparse.Namespace) -> Outcome:
    job = program.stem
    comment = re.search(r"^% horizon (\d+)", program.read_text(), re.MULTILINE)
    horizon = int(comment[1]) if comment else None
    commands = references(args.suite, job, horizon, args.threads)
    theirs = {name: quickest(command, args.data, job, args.runs) for name, command in commands.items()}
    counts = {run.count for run in theirs.values()}
    if None in counts or len(counts) > 1:
        sys.exit(f"{job}: the references fail or disagree: {theirs}")

    limits = ["--threads", str(args.threads), "--timeout", str(args.timeout), "--max-memory", "4G"]
    templog = [*contestants.templog(args.templog, program, horizon), *limits]
    ours = quickest(templog, args.data, job, args.runs)
    atoms = next(iter(counts), ours.count)
    runs = theirs | {"templog": ours}
    cells = [f"{name} {run.working_seconds:6.3f}s {run.megabytes:4.0f}MB" for name, run in runs.items()]
    outcome = Outcome()
    if ours.count is None:
        cells.append("stopped")
    elif ours.count != atoms:
        outcome.is_wrong = True
        cells.append(f"WRONG: {ours.count}")
    else:
        outcome.finishes = True
        if theirs:
            outcome.lead = min(run.working_seconds for run in theirs.values()) / ours.seconds
            cells.append(f"lead {outcome.lead:.2f}")
        if args.tenth and (tenth := quickest(templog, args.tenth, job, args.runs)).count is not None:
            outcome.growth = ours.seconds / tenth.seconds
            cells.append(f"growth {outcome.growth:.2f}")
    print(f"{job:12} atoms={atoms!s:14}", *cells, sep=" | ", flush=True)
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", choices=["everyday", "datalog"])
    parser.add_argument("data", type=Path)
    parser.add_argument("jobs", nargs="*")
    parser.add_argument("--templog", type=Path, required=True)
    parser.add_argument("--tenth", type=Path)
    parser.add_argument("--threads", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--timeout", type=int, default=10)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_intermixed_args()
    programs = {path.stem: path for path in sorted((PROGRAMS / args.suite).glob("*.tl"))}
    if unknown := [job for job in args.jobs if job not in programs]:
        parser.error(f"{args.suite} has no job {unknown[0]}")
    outcomes = [compare(programs[job], args) for job in args.jobs or programs]
    summary = f"{sum(outcome.finishes for outcome in outcomes)} of {len(outcomes)} finish"
    if leads := [outcome.lead for outcome in outcomes if outcome.lead]:
        summary += f"; lead least {min(leads):.2f}, mean {statistics.geometric_mean(leads):.2f}"
    if growths := [outcome.growth for outcome in outcomes if outcome.growth]:
        summary += f"; growth most {max(growths):.1f}"
    print(summary)
    if any(outcome.is_wrong for outcome in outcomes):
        sys.exit("templog's count differs from a reference's")


if __name__ == "__main__":
    main()
