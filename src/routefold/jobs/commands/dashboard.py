"""`routefold dashboard`."""

from routefold.errors import InputError, require_flag
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.studies.dashboard import dashboard


def run(job: Job) -> int:
    require_flag("save", job.config["save"])
    workspace = dashboard(job.config["entity"], job.config["project"] or "routefold", job.config["extra"])
    if not job.config["save"]:
        for section in workspace.sections:
            print(f"{section.name}: {'; '.join(getattr(panel, 'title', '') for panel in section.panels)}")
        return exits.DONE
    try:
        print(f"saved {workspace.save().url}")
    except Exception as error:  # W&B has no one class for a missing login, project or network
        raise InputError(f"W&B did not save the dashboard: {error}. Log in with `wandb login`") from None
    return exits.DONE
