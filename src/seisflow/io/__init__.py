"""Reading and writing well logs, seismic data, tables and horizons."""

from seisflow.io._archive._file import load, save
from seisflow.io._archive._json import from_json, to_json
from seisflow.io._dlis import read_dlis
from seisflow.io._frames._obspy import from_obspy, to_obspy
from seisflow.io._frames._pandas import from_pandas, to_pandas
from seisflow.io._frames._xarray import from_xarray, to_xarray
from seisflow.io._horizons._reader import HorizonFormat, read_horizon, read_horizons
from seisflow.io._horizons._writer import write_horizon
from seisflow.io._las._reader import read_las
from seisflow.io._las._writer import write_las
from seisflow.io._seg2 import read_seg2
from seisflow.io._segy._inspection import SegyInfo, VaryingBytes, inspect_segy
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._reader import HeaderField, read_segy
from seisflow.io._segy._volume import read_volume
from seisflow.io._segy._writer import write_segy
from seisflow.io._tables._reader import TableFormat, read_table
from seisflow.io._tables._writer import write_table
from seisflow.io._three_component import read_three_component, split_components
from seisflow.io._wavelets import read_wavelet
from seisflow.io._wells._checkshots import read_checkshots
from seisflow.io._wells._logs import read_logs
from seisflow.io._wells._picks import Picks, read_picks
from seisflow.io._wells._surveys import read_deviation
from seisflow.io._wells._tops import read_tops

__all__ = [
    "HeaderField",
    "HorizonFormat",
    "Picks",
    "SegyInfo",
    "SegyOptions",
    "TableFormat",
    "VaryingBytes",
    "from_json",
    "from_obspy",
    "from_pandas",
    "from_xarray",
    "inspect_segy",
    "load",
    "read_checkshots",
    "read_deviation",
    "read_dlis",
    "read_horizon",
    "read_horizons",
    "read_las",
    "read_logs",
    "read_picks",
    "read_seg2",
    "read_segy",
    "read_table",
    "read_three_component",
    "read_tops",
    "read_volume",
    "read_wavelet",
    "save",
    "split_components",
    "to_json",
    "to_obspy",
    "to_pandas",
    "to_xarray",
    "write_horizon",
    "write_las",
    "write_segy",
    "write_table",
]
