"""The Snakemake that runs the rules. All that reliab needs of its insides is in this module."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from reliab.files.bundled import pipeline_root

#: A rule such as {name} from {name}.gz matches its own input without end.
MOST_REPEATS = 3


class _UntilAnother(str):
    """A default target that the next rule replaces, since Snakemake finds it false."""

    def __bool__(self) -> bool:
        return False


class Host:
    """Made while the Snakefile is read. The rest is known only once the jobs are looked for."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._modifier = workflow.modifier
        self._default_target = workflow.default_target
        #: False in a process that Snakemake has started for a job.
        self.is_main: bool = workflow.is_main_process
        self.imports_us: bool = not self._modifier.is_main_snakefile()

    def moves(self, path: str) -> bool:
        """Whether a module's prefix, or a storage provider, would put a file elsewhere."""
        return bool(self._modifier.modify_path(path) != path)

    def offer_default_target(self, rule: str) -> None:
        """The importing workflow's own first rule is the default, even if it comes later."""
        name = self._modifier.avail_rulename(rule)
        if not self.imports_us:
            self._workflow.default_target = name
        elif self._default_target or not name:
            self._workflow.default_target = self._default_target
        else:
            self._workflow.default_target = _UntilAnother(name)

    @property
    def only_describes(self) -> bool:
        """As for --dag, --summary, --report and --delete-all-output."""
        return self._workflow.executor_plugin is None

    @property
    def touches(self) -> bool:
        return bool(self._workflow.touch)

    @property
    def runs_jobs(self) -> bool:
        return not (self.only_describes or self._workflow.dryrun or self.touches)

    @property
    def submits_jobs(self) -> bool:
        return self.runs_jobs and not self._workflow.local_exec

    @property
    def cores_of_our_own(self) -> int:
        """Those of this machine for which only reliab's jobs compete: none, or all of the run's."""
        is_alone = self.is_main and self._workflow.local_exec and not self.imports_us
        return int(self._workflow.cores) if is_alone else 0

    def makes(self, path: str, *, folder: bool = False) -> bool:
        """Whether some rule has this among its outputs."""
        outputs = [each for each in self._outputs() if bool(each.is_directory) == folder]
        return any(output.match(path) for output in outputs)

    def can_make(self, path: str, used: tuple[Any, ...] = ()) -> bool:
        """Whether such a rule also has its inputs. ``used`` are the rules on the way to it."""
        for rule in self._workflow.rules:
            if used.count(rule) >= MOST_REPEATS or not any(o.match(path) for o in rule.output):
                continue
            is_ours = Path(rule.snakefile).is_relative_to(pipeline_root() / "workflow")
            if is_ours:  # its inputs would need the plan
                return True
            try:
                inputs, *_ = rule.expand_input(rule.get_wildcards(path))
            except Exception:  # Snakemake will say what is wrong with the rule
                return True
            missing = [file for file in inputs if not (file.is_storage or Path(file).exists())]
            if all(self.can_make(file, (*used, rule)) for file in missing):
                return True
        return False

    def may_make_one_of(self, glob: str) -> bool:
        patterns = [each for each in self._outputs() if not each.is_directory]
        as_names = (re.sub(r"\{([^{}]|\{[^{}]*\})*\}", "_", pattern) for pattern in patterns)
        depth = None if "**" in glob else glob.count("/")
        same_depth = (name for name in as_names if depth in (None, name.count("/")))
        return any(fnmatch.fnmatchcase(name, glob.replace("**/", "*")) for name in same_depth)

    def _outputs(self) -> list[Any]:
        return [output for rule in self._workflow.rules for output in rule.output]

    def is_forced(self, path: str) -> bool:
        """Whether the user has forced the rule of this output, the output, or its side table."""
        dag = self._workflow.dag
        stem = path.removesuffix("parquet")
        by_file = any(file.startswith(stem) for file in dag.forcefiles)
        return by_file or any(rule.is_producer(path) for rule in dag.forcerules)

    def force(self, paths: Iterable[str]) -> None:
        """Have the jobs of these outputs run if they are needed, whatever the files' dates."""
        self._workflow.dag.forcefiles.update(paths)

    def leave_alone(self, is_ours: Callable[[Path], bool]) -> None:
        """Keep Snakemake from backing up and restoring these ``update()`` outputs.

        They are replaced atomically, and only on success. Snakemake would copy each in full
        before its job. After a failure the job's process uses up that copy, and the main process
        then finds none and deletes the earlier result.
        """
        persistence = self._workflow.persistence
        back_up, restore = persistence.backup_output, persistence.restore_output
        persistence.backup_output = lambda path: None if is_ours(path) else back_up(path)
        persistence.restore_output = lambda path: path.exists() if is_ours(path) else restore(path)

    def expect_side_outputs(self) -> None:
        """Snakemake would warn that a side table or figure is there before its rule has run."""
        warning = re.compile(r"Warning: the following output files of rule \w*(side_table|figure) ")
        logger.addFilter(lambda record: not warning.match(str(record.msg)))

    def run_group_to_its_end(self) -> None:
        """Snakemake passes neither --keep-going nor --force-use-threads on to a group of jobs."""
        self._workflow.execution_settings.keep_going = True
        if self._workflow.remote_exec:
            self._workflow.execution_settings.use_threads = True

    def limit(self, resource: str, amount: int) -> None:
        """For all the jobs that run at one time, also on a cluster."""
        self._workflow.register_resource(resource, amount)

    def adjust(self, path: str, resource: str, adjusted: Callable[[Any, Any], Any]) -> None:
        """Pass a resource of this output's rule through a function that knows the wildcards.

        It gets None where the rule has no such resource, and may give None.
        """
        rule = next(rule for rule in self._workflow.rules if rule.is_producer(path))
        stated = rule.resources.get(resource)

        def amount(
            wildcards: Any,
            input: Any,
            attempt: int,
            rulename: str,
            async_run: Any,
            threads: int = 1,
        ) -> Any:
            if stated is None:
                return adjusted(wildcards, None)
            known = {"input": input, "attempt": attempt, "threads": threads, "rulename": rulename}
            return adjusted(
                wildcards, stated.evaluate(wildcards, async_run=async_run, **known).value
            )

        rule.resources[resource] = amount
