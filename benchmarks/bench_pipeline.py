"""What the pipeline itself costs: a cold run, a run with nothing to do, and ten million cases."""

from __future__ import annotations

import tempfile
from pathlib import Path

from measuring import figure, heading, run

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = [
    ROOT / "config" / "studies" / f"{name}.yaml"
    for name in ("truss_bridge", "jacket", "joint_fatigue", "timber", "footbridge")
]
LARGE = """
analyses:
  bending:
    grid: {scale: {from: 8, to: 11.9996, step: 0.0004}, live: {from: 2, to: 3.998, step: 0.002}}
    variables:
      R: {distribution: weibull, scale: scale, shape: 8}
      D: {distribution: normal, mean: 1.05, cov: 0.1}
      L: {distribution: gumbel, mean: live, cov: 0.25}
    limit_state: R - D - L
    methods: [form]
    target_beta: 3
"""


def quickest(arguments: list[object], folder: Path, module: str = "reliab") -> float:
    return min(run(arguments, folder, module).seconds for _ in range(3))


if __name__ == "__main__":
    heading("The pipeline")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command: list[object] = ["run", *PUBLISHED, "--cores", 2]
        figure(
            "The five published studies, cold, on two cores",
            run(command, folder).seconds,
            "s",
            most=30,
        )
        (folder / "Snakefile").write_text("rule all:\n    input: []\n")
        empty = quickest(["--cores", 2], folder, "snakemake")
        figure("Snakemake on an empty workflow", empty, "s")
        figure(
            "  reliab run with nothing to do, over that",
            quickest(command, folder) / empty,
            "times",
            most=2,
        )
        studies = f"studies={[str(path) for path in PUBLISHED]}"
        plain = quickest(
            ["--snakefile", ROOT / "Snakefile", "--config", studies, "--cores", 2],
            folder,
            "snakemake",
        )
        figure("  plain snakemake with nothing to do, over that", plain / empty, "times", most=2)
        (folder / "large.yaml").write_text(LARGE)
        usage = run(["run", "large.yaml", "--cores", 2, "--strict"], folder)
        figure("Ten million cases by FORM, with the report", usage.seconds, "s")
        figure("  peak memory of all processes", usage.gigabytes, "GB", most=2)
        figure("  cores in use", usage.cores)
        figure(
            "  size of the report",
            (folder / "results/large/report.html").stat().st_size / 1e3,
            "kB",
        )
