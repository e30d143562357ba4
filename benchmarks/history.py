"""The bonded rod under a long history that opens its joint: python benchmarks/history.py [SAMPLES]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import peer
from scipy.signal import lfilter

STUDY = Path(__file__).resolve().parent / "studies" / "rod.toml"

if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    signal = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=samples))
    pressure = 250 * signal / np.abs(signal).max()
    columns = np.column_stack([np.arange(samples) / 100, np.maximum(pressure, 0), np.maximum(-pressure, 0)])
    with tempfile.TemporaryDirectory() as scratch:
        rows = "\n".join(f"{time:.2f};{rod:.2f};{cap:.2f}" for time, rod, cap in columns.tolist()).replace(".", ",")
        file = Path(scratch, "loads.csv")
        file.write_text(f"Rig 1\nTime;Rod side pressure;Cap side pressure\ns;bar;bar\n{rows}\n")
        changes = ["steps={}", f"fatigue={{history='{file}'}}", "preload.force=60000"]
        command = [str(Path(sys.executable).with_name("fea")), "run", str(STUDY), "--no-report"]
        cost = peer.measured([*command, *(word for change in changes for word in ("--set", change))], Path(scratch))
    print(cost.output, f"{samples:,} samples: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB", sep="\n")
