"""A local Dask cluster of two worker processes, on loopback."""

import logging
import os
import signal

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster

import seisflow as sf
from seisflow.errors import InputError
from seisflow.survey import SurveyError, map_segy


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


def process(kill_at=None, marker=None, fail_at=None):
    """Make the pipeline within a function, so that it travels to the workers by value."""
    parent = os.getpid()

    def integrate(gather):
        inline = gather.samples[0, 0]
        if inline == fail_at:
            raise InputError("Too noisy.")
        if inline == kill_at and os.getpid() != parent and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return gather.with_samples(np.cumsum(gather.samples / 3, axis=-1))

    return sf.step(integrate) >> sf.step(sf.Gather.between, "4 ms", "28 ms")


def test_the_work_is_done_in_the_workers(client, make_survey):
    run = map_segy(lambda gather: os.getpid(), make_survey(inlines=8), client=client)
    assert set(run.maps["value"].values.magnitude.ravel()) <= set(client.run(os.getpid).values())


def test_a_failure_comes_back_by_its_key(client, make_survey, target):
    with pytest.raises(SurveyError, match=r"inline 12: Step 1 \(integrate\) failed: Too noisy"):
        map_segy(process(fail_at=12), make_survey(), target, client=client)


@pytest.mark.parametrize("kill_at", [None, 22], ids=["undisturbed", "a worker killed half-way"])
def test_a_cluster_writes_the_bytes_of_a_serial_run(client, make_survey, tmp_path, target, kill_at):
    source, serial, marker = make_survey(inlines=12), tmp_path / "serial.sgy", tmp_path / "killed"
    map_segy(process(), source, serial, workers=1)
    map_segy(process(kill_at, marker), source, target, client=client)
    assert marker.exists() == (kill_at is not None)
    assert target.read_bytes() == serial.read_bytes()


def test_a_halo_on_a_cluster_is_the_whole_volume_and_warnings_come_home(
    client, make_survey, target
):
    def step(volume):
        sf.signal.balance(volume.with_samples(volume.samples * (np.arange(10) > 4)), window=early)
        return volume.with_samples(np.gradient(volume.samples, axis=0))

    source, early = make_survey(inlines=9), ("0 ms", "8 ms")
    with pytest.warns(sf.DataWarning, match="nothing in the window"):
        map_segy(step, source, target, client=client, halo=1, lines=2)
    whole = np.gradient(sf.io.read_volume(source).samples, axis=0)
    np.testing.assert_array_equal(sf.io.read_volume(target).samples, whole)


def test_workers_that_join_late_get_work(client, make_survey, monkeypatch):
    class Growing:
        """Tells of no workers at first, and notes the tasks that are submitted once it has."""

        def __init__(self):
            self.asked, self.submitted = 0, []

        def nthreads(self):
            self.asked += 1
            return {"late": 4} if self.asked > 1 else {}

        def submit(self, *args, **kwargs):
            self.submitted.append(self.asked)
            return client.submit(*args, **kwargs)

    monkeypatch.setattr("seisflow.survey._scheduling._RECOUNT_SECONDS", 1e-6)
    map_segy(lambda gather: 1.0, make_survey(inlines=12), client=(growing := Growing()))
    assert growing.submitted.count(2) >= 6


def test_a_gather_that_kills_its_workers_is_marked_and_no_other(client, make_survey, target):
    def step(gather):
        if gather.samples[0, 0] == 14:
            os._exit(1)
        return gather

    with pytest.warns(sf.DataWarning, match="inline 14: It killed every worker"):
        run = map_segy(step, make_survey(inlines=5), target, client=client, on_failure="mark")
    assert len(run.failed) == 1
    assert sf.io.read_segy(target).live.tolist() == np.repeat([1, 1, 0, 1, 1], 3).tolist()
