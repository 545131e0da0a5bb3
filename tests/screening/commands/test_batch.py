import json
import time

import dask
import distributed
import pandas as pd
import pytest

import windward
from support.commands import invoke
from support.islands import write_islet
from windward.screening.commands import batch as batch_module


def islands(folder, speeds_ms):
    return [
        write_islet(
            folder / f"isle{n}", wind={"direction_deg": 90, "mean_speed_ms": speed, "height_m": 50}
        )
        for n, speed in enumerate(speeds_ms)
    ]


def statuses(summary):
    return [entry["status"] for entry in summary["projects"]]


def test_one_ranking_a_failed_island_and_a_resumption(tmp_path):
    calm, broken, windy = islands(tmp_path, [5, 7, 9])
    (broken.parent / "houses.gpkg").rename(tmp_path / "houses.gpkg")
    run = invoke("batch", calm, broken, windy, "--out", tmp_path / "out", "--json")
    assert run.exit_code == 0, run.output
    assert statuses(json.loads(run.stdout)) == ["done", "failed", "done"]
    assert "houses.gpkg does not exist" in run.stderr
    ranking = pd.read_csv(tmp_path / "out" / "ranking.csv")
    assert list(ranking.project_name.unique()) == ["isle2", "isle0"]
    assert ranking.lcoe.is_monotonic_increasing
    assert list(ranking["rank"]) == list(range(1, len(ranking) + 1))

    (tmp_path / "houses.gpkg").rename(broken.parent / "houses.gpkg")
    again = windward.batch([calm, broken, windy], tmp_path / "out")
    assert statuses(again.summary) == ["reused", "done", "reused"]
    assert list(again.sites.project_name.unique()) == ["isle2", "isle1", "isle0"]


def test_a_worker_killed_in_mid_run_costs_no_island(tmp_path):
    projects = islands(tmp_path, [6, 6.5, 7, 7.5, 8])
    on_loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **on_loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        killed = []

        def kill_a_busy_worker(stage, fraction):
            if fraction > 0 and not killed:
                busy = next(address for address, keys in client.processing().items() if keys)
                nanny = next(w for w in cluster.workers.values() if w.worker_address == busy)
                killed.append(nanny.pid)
                nanny.process.process._process.kill()

        batch = windward.batch(
            projects,
            tmp_path / "out",
            scheduler=cluster.scheduler_address,
            progress=kill_a_busy_worker,
        )
        time.sleep(0.1)
        assert killed[0] not in [worker.pid for worker in cluster.workers.values()]
    assert batch.summary["failed"] == 0
    for project in projects:
        own = batch.sites[batch.sites.project_name == project.parent.name]
        assert list(own.net_mwh) == list(windward.screen(project).sites.net_mwh)


def test_a_project_that_kills_the_only_worker_fails_alone():
    def run(name):
        import os
        import time

        time.sleep(0.2)  # The next project is queued on the worker meanwhile.
        return os._exit(1) if name == "killer" else {"status": "done"}

    on_loopback = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **on_loopback) as cluster,
    ):
        outcomes = dict(batch_module._run_all(run, ["killer", "sound"], cluster.scheduler_address))
    assert outcomes["sound"] == {"status": "done"}
    assert "KilledWorker" in outcomes["killer"]["error"]


def test_a_fault_of_ours_keeps_its_traceback_and_is_not_called_bad_input(tmp_path, monkeypatch):
    def faulty_screen(project, out):
        return 1 / 0

    monkeypatch.setattr(batch_module, "find_spec", lambda name: None)
    projects = islands(tmp_path, [7])
    with pytest.raises(RuntimeError, match="ZeroDivisionError") as raised:
        batch_module.run_batch(faulty_screen, None, projects, tmp_path / "out", None, (), None)
    assert "in faulty_screen" in raised.value.__notes__[0]
