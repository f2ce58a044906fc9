"""The command that runs each contestant, and what a run of one costs. A rival that cannot run has no command."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

Command = list[str | Path]

HERE = Path(__file__).resolve().parent
PROGRAMS = HERE.parent / "programs"
SOURCES = HERE / "rivals"
BUILD = HERE.parent.parent / "target" / "rivals"
DUCKDB = """
import duckdb, sys, time
duckdb.sql(f"SET enable_progress_bar = false; SET threads = {sys.argv[2]}")
start = time.perf_counter()
count = duckdb.sql(sys.argv[1]).fetchall()[0][0]
print(f"seconds={time.perf_counter() - start}", count)
"""


def templog(binary: Path, program: Path, horizon: int | None) -> Command:
    window = [] if horizon is None else ["--horizon", str(horizon)]
    return [binary.resolve(), "run", program, "--data-dir", ".", "--format", "count", *window]


def rust(binary: str, *arguments: object) -> Command:
    build: Command = ["cargo", "build", "--quiet", "--release", "--target-dir", BUILD, "--bin", binary]
    subprocess.run(build, cwd=SOURCES, check=True)
    return [BUILD / "release" / binary, *map(str, arguments)]


def duckdb(job: str, horizon: int | None, threads: int) -> Command | None:
    script = SOURCES / "duckdb" / f"{job}.sql"
    if not script.exists() or not importlib.util.find_spec("duckdb"):
        return None
    return [sys.executable, "-c", DUCKDB, script.read_text().replace("$HORIZON", str(horizon)), str(threads)]


def python(job: str) -> Command | None:
    script = SOURCES / "python" / f"{job}.py"
    return [sys.executable, script] if script.exists() else None


def souffle(job: str, threads: int) -> Command | None:
    source = SOURCES / "souffle" / f"{job}.dl"
    if not source.exists() or not shutil.which("souffle"):
        return None
    # Code that was compiled for one thread cannot use more.
    binary = BUILD / f"souffle-{job}-{threads}"
    if not binary.exists() or binary.stat().st_mtime < source.stat().st_mtime:
        BUILD.mkdir(parents=True, exist_ok=True)
        subprocess.run(["souffle", f"-j{threads}", "-o", binary, source], check=True)
    return [binary, f"-j{threads}"]


@dataclass
class Run:
    seconds: float
    """The whole process."""
    working_seconds: float
    """The same without starting Python, where the contestant reports that."""
    megabytes: float
    count: int | None
    """The last number printed, unless the run failed."""


def measure(command: Command, folder: Path) -> Run:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
    output = process.stdout.read() if process.stdout else ""
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    reported = re.match(r"seconds=(\S+)", output)
    count = None if status else int(re.findall(r"\d+", output)[-1])
    return Run(seconds, float(reported[1]) if reported else seconds, usage.ru_maxrss / 1024, count)
