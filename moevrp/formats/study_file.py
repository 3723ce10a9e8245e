"""study.nc and sweep.nc: the Dataset of a comparison or of a sweep, with a format version."""

import os
from pathlib import Path

import xarray as xr

from moevrp.formats.atomic import atomic
from moevrp.model.errors import InputError, located
from moevrp.model.versions import check_format

STUDY_FORMAT = "moevrp-study/1"
SWEEP_FORMAT = "moevrp-sweep/1"


def save_study(study: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a study or a sweep, whole or not at all. The padding compresses to almost nothing."""
    large = {name: {"zlib": True} for name in study if study[name].size > 1000}
    encoding = {name: how for name, how in large.items() if study[name].dtype.kind == "f"}
    with atomic(path) as temporary:
        study.to_netcdf(temporary, engine="h5netcdf", encoding=encoding)


def load_study(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a study.nc or a sweep.nc from `path`, which may be the folder that holds it."""
    file = Path(path)
    if file.is_dir():
        found = [one for one in (file / "study.nc", file / "sweep.nc") if one.exists()]
        file = max(found, key=os.path.getmtime, default=file / "study.nc")
    if not file.is_file():
        raise InputError(f"{file}: no such file. Give a study.nc, a sweep.nc or its folder.")
    try:
        study = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False)
    except Exception as error:  # HDF5 reports damage with nearly every kind of exception
        raise InputError(f"{file}: damaged, or not a netCDF file ({error})") from error
    stated = study.attrs.get("format")
    with located(file):
        check_format(stated, SWEEP_FORMAT if "sweep" in str(stated) else STUDY_FORMAT)
    return study
