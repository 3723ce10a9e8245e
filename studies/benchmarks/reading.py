"""How reading time grows with the file: each format at 500 and at 5,000 customers."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from moevrp.formats.own_data import assemble
from moevrp.formats.recognition import read_content
from moevrp.model.instance import Instance

SIZES = (500, 5000)


def write_files(folder: Path, customers: int) -> Iterator[tuple[str, Path, Path | None]]:
    """Write the same customers in each format. Yield its name, the file and any matrix."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(0, 500, (customers + 1, 2)), columns=["x", "y"])
    table = table.assign(demand=table.index % 20, ready=0, due=2000, service=10)
    path, sheet, matrix = folder / "instance", folder / "customers.csv", folder / "km.csv"

    rows = table.to_csv(sep=" ", header=False)
    path.write_text(f"R\nVEHICLE\nNUMBER CAPACITY\n900 200\nCUSTOMER\n{rows}")
    instance = read_content(path).data
    assert isinstance(instance, Instance)
    yield "Solomon", path, None
    table.to_csv(sheet, index=False)
    yield "CSV", sheet, None
    table.to_excel(folder / "customers.xlsx", index=False)
    yield "xlsx", folder / "customers.xlsx", None
    path.write_text(json.dumps(instance.to_dict()))
    yield "JSON", path, None

    km = instance.km().round(1)
    path.write_text(json.dumps(instance.replace(roads=[{"km": km}]).to_dict()))
    yield "JSON with a matrix", path, None
    np.savetxt(matrix, km, fmt="%.1f", delimiter=",")
    yield "CSV with a matrix", sheet, matrix
    weights = matrix.read_text().replace(",", " ")
    demands = table["demand"].to_csv(sep=" ", header=False)
    path.write_text(f"CAPACITY: 200\nEDGE_WEIGHT_SECTION\n{weights}DEMAND_SECTION\n{demands}")
    yield "VRPLIB with a matrix", path, None


def main() -> None:
    """Print a Markdown table of sizes and processor times."""
    cells: dict[str, list[str]] = {}
    for customers in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            for name, path, matrix in write_files(Path(folder), customers):
                start = time.process_time()
                if not isinstance(data := read_content(path).data, Instance):
                    assemble(name, data, None, matrix)
                seconds = time.process_time() - start
                megabytes = sum(file.stat().st_size for file in (path, matrix) if file) / 1e6
                cells.setdefault(name, []).append(f"{megabytes:.2f} MB in {seconds:.2f} s")
    print("| Format |", *(f"{size:,} customers |" for size in SIZES))
    print("|---" * (len(SIZES) + 1) + "|")
    for name, row in cells.items():
        print("|", " | ".join([name, *row]), "|")


if __name__ == "__main__":
    main()
