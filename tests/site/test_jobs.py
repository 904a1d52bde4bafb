import os
import threading
import time
from pathlib import Path

import pytest

from tests.site.parties import Hall
from webui.background import runner, worker
from webui.services import jobs


def do_jobs_with(monkeypatch, kind, function):
    """Workers run that function of job_functions.py for this kind of job."""
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
    monkeypatch.setattr(runner, "_REPORT_SECONDS", 0.05)
    monkeypatch.setitem(worker.KINDS, kind, f"job_functions:{function}")


@pytest.fixture
def queue(harness, monkeypatch):
    """Queues the function of that name, and gives the job's id."""
    user = harness.user("reg", "regulator")

    def submit(name, request=None):
        do_jobs_with(monkeypatch, name, name)
        return harness.site.jobs.submit(name, "A test", request, user)

    return submit


def run_next(site):
    runner.Runner(site, threading.Event(), clearing=False).step()


def test_a_job_whose_worker_dies_goes_on_from_its_checkpoint(harness, queue):
    job_id, queued = queue("die_once"), harness.site.jobs
    run_next(harness.site)
    assert queued.read(job_id).status == "queued"
    run_next(harness.site)
    assert (queued.read(job_id).status, queued.result(job_id)) == ("done", "half done")


def test_cancelling_ends_the_worker(harness, queue):
    job_id, queued = queue("wait_for_ever"), harness.site.jobs
    watching = threading.Thread(target=run_next, args=(harness.site,))
    watching.start()
    while watching.is_alive() and not queued.read(job_id).progress.isdigit():
        time.sleep(0.05)
    queued.cancel(job_id, harness.site.accounts.named("reg"))
    watching.join()
    assert queued.read(job_id).status == "cancelled"
    with pytest.raises(ProcessLookupError):
        os.kill(int(queued.read(job_id).progress), 0)


def test_a_crash_fails_the_job_without_quoting_its_data(harness, queue):
    job_id = queue("crash", "987654")
    run_next(harness.site)
    job = harness.site.jobs.read(job_id)
    assert (job.status, job.error) == ("failed", "a fault in the program (ValueError)")


def test_a_dead_processs_clearing_is_taken_over_and_its_late_word_ignored(open_site, database):
    hall, other = Hall(open_site(database)).to_clearing(), open_site(database)
    first = hall.site.jobs.claim(clearing=True)
    assert other.site.jobs.claim(clearing=True) is None
    other.clock.skip(jobs.LEASE.total_seconds() + 1)
    second = other.site.jobs.claim(clearing=True)
    assert not hall.site.jobs.report(first, status="failed")
    assert other.site.jobs.report(second, checkpoint=b"\0proved")
    assert hall.site.jobs.checkpoint(first.id) == b"\0proved"


def test_a_cancelled_clearing_waits_for_a_retry(harness):
    hall = Hall(harness).to_clearing()
    assert hall.regulator.post("/clearing/retry").status_code == 409
    assert hall.regulator.post("/clearing/cancel").json["clearing"]["status"] == "cancelled"
    assert hall.run_clearing().state.status == "clearing"
    assert hall.regulator.post("/clearing/retry").json["clearing"]["status"] == "queued"
    assert hall.run_clearing().regulator.get("/regulator").json["outcome"]["revenue"] == "1072"
    assert hall.x.get("/airline").json["bill"] is None
