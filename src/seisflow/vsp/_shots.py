"""The shots of a walkaway, and the headers that three components share."""

import numpy as np

from seisflow.records import Gather, ThreeComponent
from seisflow.vsp._levels import Rows


def shots(gather: Gather) -> list[Rows]:
    """Give the traces of each source position. Unless depths repeat, there is only one."""
    headers = gather.headers
    names = [name for name in ("offset", "azimuth", "source_depth") if name in headers]
    if "offset" not in headers and "shot" in headers:
        names.append("shot")
    depths = headers["depth"].magnitude if "depth" in headers else np.zeros(len(gather))
    if not names or np.unique(depths).size == len(gather):
        return [np.arange(len(gather))]
    positions = np.nan_to_num(np.column_stack([headers[name].magnitude for name in names]))
    shot = np.unique(positions, axis=0, return_inverse=True)[1].ravel()
    return [np.flatnonzero(shot == number) for number in range(shot.max() + 1)]


def vertical_of(record: ThreeComponent) -> Gather:
    """Give the vertical component, with any header that only the others have."""
    return record.z.with_headers(**record.headers)
