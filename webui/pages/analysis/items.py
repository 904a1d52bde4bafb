"""What these pages keep: datasets, and the jobs that study or price a book.

A kind's name is also the endpoint of its items' page.
"""

import re

from flask import flash, redirect, url_for
from flask.typing import ResponseReturnValue

from webui.errors import NotFoundError
from webui.guards import site
from webui.pages.analysis.routing import analyst, blueprint
from webui.services.datasets import Dataset, Kind
from webui.services.jobs import Job

# Kind -> the page that lists its items.
_DATASET_LISTS = {"airport": ".airports", "schedule": ".schedules", "book": ".schedules"}
_JOB_LISTS = {"study": ".studies", "comparison": ".comparisons"}


def dataset(item_id: int, kind: Kind) -> Dataset:
    analyst()
    return site().datasets.read(item_id, kind)


def find(item_id: int, *kinds: str) -> Job:
    """Never an auction's clearing, which has its own pages."""
    analyst()
    job = site().jobs.read(item_id)
    if job.kind not in (kinds or _JOB_LISTS):
        raise NotFoundError(f"there is no such {' or '.join(kinds) or 'job'}")
    return job


def chosen_id(choice: str) -> int | None:
    """A list offers bundled things by name, and kept ones by number."""
    return int(choice) if re.fullmatch("[0-9]{1,9}", choice) else None


def show(kind: str, item_id: int) -> ResponseReturnValue:
    return redirect(url_for(f".{kind}", item_id=item_id), 303)


@blueprint.app_template_global()
def job_revision(job: Job) -> str:
    return f"{job.status} {job.progress}"


@blueprint.get("/analysis/jobs/<int:item_id>/status")
def job_status(item_id: int) -> ResponseReturnValue:
    return {"revision": job_revision(find(item_id)), "now": site().clock.now().isoformat()}


@blueprint.post("/analysis/jobs/<int:item_id>/<any(cancel, retry):change>")
def change_job(item_id: int, change: str) -> ResponseReturnValue:
    job, jobs = find(item_id), site().jobs
    (jobs.cancel if change == "cancel" else jobs.retry)(job.id, analyst())
    return show(job.kind, job.id)


@blueprint.post("/analysis/jobs/<int:item_id>/delete")
def delete_job(item_id: int) -> ResponseReturnValue:
    """Or a dataset, which never shares an id with a job."""
    analyst()
    if kind := site().datasets.delete(item_id):
        flash(f"the {kind} was deleted", "success")
        return redirect(url_for(_DATASET_LISTS[kind]), 303)
    job = find(item_id)
    site().jobs.delete(job.id)
    flash(f"the {job.kind} was deleted", "success")
    if job.auction_id is not None:
        return redirect(url_for(".compare", auction_id=job.auction_id), 303)
    return redirect(url_for(_JOB_LISTS[job.kind]), 303)
