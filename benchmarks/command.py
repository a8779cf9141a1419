"""The time and memory that `oq-ena` takes to answer, to predict, and to refuse."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from oq_ena_gsims.files.spreadsheet import MOST_ROWS

WORK = Path(__file__).parents[1] / ".oq" / "bench" / "command"
IMTS = [word for imt in ("PGA", "0.1s", "0.2s", "0.5s", "1s", "2s") for word in ("--imt", imt)]


def run(*arguments: object, status: int = 0) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    command = [str(Path(sys.executable).with_name("oq-ena")), *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 1024
    )


def predict(rows: int, *subject: str, status: int = 0) -> tuple[float, float]:
    scenarios, output = WORK / "scenarios.csv", WORK / "out.csv"
    rng = np.random.default_rng(0)
    with scenarios.open("w", encoding="utf-8") as file:
        file.write("name,mag,rrup,vs30\n")
        for first in range(0, rows, 100_000):
            values = rng.uniform([4, 1, 200], [8, 900, 2500], (min(rows, 100_000), 3)).tolist()
            file.writelines(
                f"site {i},{m:.2f},{r:.2f},{v:.0f}\n" for i, (m, r, v) in enumerate(values, first)
            )
    arguments = ["--scenarios", scenarios, "--output", output, *IMTS]
    measured = run("predict", *subject or ["ENA_AtkinsonBoore2006"], *arguments, status=status)
    scenarios.unlink()
    output.unlink(missing_ok=True)
    return measured


def main() -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    print(f"--help: {min(run('--help')[0] for _ in range(5)):.2f} s")
    start = min(predict(1)[0] for _ in range(2))
    print(f"1 scenario: {start:.1f} s, which is the engine's import")
    for rows in (100_000, 300_000, 1_000_000):
        seconds, memory = predict(rows)
        each = 1e6 * (seconds - start) / rows
        print(
            f"{rows:,} scenarios: {seconds:.1f} s, {each:.1f} µs each after that, {memory:.0f} MB"
        )
    for combine in ("mean", "mixture"):
        tree = "--tree", "ab06-stress:factor=2", "--percentile", "84", "--combine", combine
        seconds, memory = predict(100_000, *tree)
        print(f"100,000, three branches, their {combine} and p84: {seconds:.1f} s, {memory:.0f} MB")
    print(f"Refusal of {MOST_ROWS + 100_000:,}: {predict(MOST_ROWS + 100_000, status=1)[0]:.1f} s")


if __name__ == "__main__":
    main()
