"""Where the things that a stored pickle may name have gone.

A pickle names the module of each record, and of each function in a pipeline. A row is either

- ``"old.module": "new.module"``, for a module that has gone or has become a package, or
- ``"old.module:name": "new.module:name"``, for one name, which may also have been renamed.

The row of a name goes before that of its module, and one row may lead to another. Rows are kept
for ever, in alphabetical order. `tests/released` checks that every released name is found.
"""

MOVED: dict[str, str] = {
    "seisflow.flow._pipeline:Stage": "seisflow.flow._history:Stage",
    "seisflow.io._checkshots": "seisflow.io._wells._checkshots",
    "seisflow.io._log_tables": "seisflow.io._wells._logs",
    "seisflow.io._pandas": "seisflow.io._frames._pandas",
    "seisflow.io._picks": "seisflow.io._wells._picks",
    "seisflow.io._read_horizon": "seisflow.io._horizons._reader",
    "seisflow.io._read_las": "seisflow.io._las._reader",
    "seisflow.io._segy_inspection": "seisflow.io._segy._inspection",
    "seisflow.io._segy_options": "seisflow.io._segy._options",
    "seisflow.io._segy_reader": "seisflow.io._segy._reader",
    "seisflow.io._segy_volume": "seisflow.io._segy._volume",
    "seisflow.io._segy_writer": "seisflow.io._segy._writer",
    "seisflow.io._surveys": "seisflow.io._wells._surveys",
    "seisflow.io._table": "seisflow.io._tables._reader",
    "seisflow.io._tops": "seisflow.io._wells._tops",
    "seisflow.io._write_horizon": "seisflow.io._horizons._writer",
    "seisflow.io._write_las": "seisflow.io._las._writer",
    "seisflow.io._write_table": "seisflow.io._tables._writer",
    "seisflow.io._xarray": "seisflow.io._frames._xarray",
    "seisflow.petro._well_porosity": "seisflow.recipes._log_analysis._rock",
    "seisflow.petro._well_saturation": "seisflow.recipes._log_analysis._fluids",
    "seisflow.petro._well_saturation:Evaluation": "seisflow.petro._pay:Evaluation",
    "seisflow.recipes._modelled_channel": "seisflow.recipes._modelled._channel",
    "seisflow.recipes._modelled_dawson_bay": "seisflow.recipes._modelled._dawson_bay",
    "seisflow.recipes._modelled_mine": "seisflow.recipes._modelled._mine",
    "seisflow.recipes._modelled_offset_vsp": "seisflow.recipes._modelled._offset_vsp",
    "seisflow.recipes._modelled_sections": "seisflow.recipes._modelled._sections",
    "seisflow.recipes._modelled_vsp": "seisflow.recipes._modelled._vsp",
    "seisflow.recipes._modelled_well": "seisflow.recipes._modelled._well",
    "seisflow.recipes._modelled_weyburn": "seisflow.recipes._modelled._weyburn",
    "seisflow.survey._work:Pair": "seisflow.survey._sources:Pair",
}
