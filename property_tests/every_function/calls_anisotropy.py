"""Arguments for the functions of anisotropic rock."""

import seisflow as sf

Q = sf.Quantity


def deviated():
    depth = Q([1000 + 0.5 * k for k in range(601)], "m")
    sonic = sf.Log("DT", index=depth, values=Q(300 + depth.m % 7, "us/m"))
    survey = sf.Deviation(
        depth=Q([0, 2000], "m"), inclination=Q([0, 60], "deg"), azimuth=Q([9, 9], "deg")
    )
    return {"well": sf.Well("A", logs=[sonic], deviation=survey), "epsilon": 0.2, "delta": 0.1}


OWN = {
    "rock.vertical_sonics": deviated,
    "rock.fit_thomsen": {
        "angles": Q([0.0, 45, 90], "deg"),
        "vp": Q([3.0, 3.2, 3.6], "km/s"),
        "vsh": Q([1.5, 1.6, 1.7], "km/s"),
    },
}
