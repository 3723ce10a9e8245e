"""result.nc: a result's Dataset in the root group, and its instance in the group `instance`.

The instance is JSON text, but for the tables of its roads, which can be large and stay arrays.
"""

import json
import os
from pathlib import Path

import numpy as np
import xarray as xr

from moevrp.formats.atomic import atomic
from moevrp.model.errors import located
from moevrp.model.instance import Instance
from moevrp.model.versions import check_format

FORMAT = "moevrp-result/2"
_TABLE_DIMS = {0: (), 1: ("period",), 2: ("origin", "to"), 3: ("period", "origin", "to")}


def write(path: str | os.PathLike[str], dataset: xr.Dataset, instance: Instance) -> None:
    """Write the file, whole or not at all."""
    fields = instance.model_copy(update={"roads": ()}).to_dict()
    fields["roads"] = [{"name": road.name} if road.name else {} for road in instance.roads]
    tables = {
        f"{name}_{k}": (_TABLE_DIMS[table.ndim], table, {"road": k, "field": name})
        for k, road in enumerate(instance.roads)
        for name, table in road
        if isinstance(table, np.ndarray)
    }
    with atomic(path) as temporary:
        dataset.to_netcdf(temporary, engine="h5netcdf")
        group = xr.Dataset(tables, attrs={"json": json.dumps(fields)})
        group.to_netcdf(temporary, mode="a", group="instance", engine="h5netcdf")


def read(path: Path) -> tuple[xr.Dataset, Instance]:
    """Read the file. Damage raises whatever HDF5, xarray or the instance's checks raise."""
    dataset = xr.load_dataset(path, engine="h5netcdf")
    with located(path):
        check_format(dataset.attrs.get("format", ""), FORMAT)
    group = xr.load_dataset(path, group="instance", engine="h5netcdf")
    fields = json.loads(group.attrs["json"])
    for table in group.data_vars.values():
        fields["roads"][int(table.attrs["road"])][table.attrs["field"]] = table.values
    return dataset, Instance.from_dict(fields)
