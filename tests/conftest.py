import pytest
from hypothesis import HealthCheck, settings
from support import STUDIES, Results, cli

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def bundled(tmp_path_factory, worker_id):
    """The bundled studies' results, by name, from one real run that all workers share."""
    from filelock import FileLock

    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "bundled"
    with FileLock(f"{folder}.lock"):
        done = cli("run", STUDIES, "--results", folder, "--strict", cwd=base)
    assert done.returncode == 0, done.stdout + done.stderr
    return {path.stem: Results(folder / path.stem) for path in STUDIES.glob("*.yaml")}
