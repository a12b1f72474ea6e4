"""The time to log a cohort and autosave it, and to open and check a log, as the trial grows."""

import tempfile
import time
from pathlib import Path

from poblrm.conduct.recommend import recommend
from poblrm.conduct.record import recorded, with_shown
from poblrm.conduct.record_check import record_warnings
from poblrm.design.trial import Cohort
from poblrm.storage.project_file import load_project
from poblrm.storage.recovery import Recovery
from poblrm_resources import EXAMPLES


def main():
    project = load_project(EXAMPLES / "underway.json")
    cohort = Cohort(combination=10, patients=3, dlts=1)
    with tempfile.TemporaryDirectory() as folder:
        copy = Recovery.new(Path(folder))
        print("cohorts  file kB  entry ms  opening ms  (CPU time)")
        for count in range(len(project.conduct.cohorts) + 1, 101):
            start = time.process_time()
            project = recorded(project, project.with_cohorts((*project.conduct.cohorts, cohort)))
            if count in (12, 30, 100):
                copy.write(project, None)
                written = time.process_time()
                assert record_warnings(load_project(copy.path)) == []
                entry, opening = written - start, time.process_time() - written
                size = copy.path.stat().st_size / 1000
                print(f"{count:7} {size:8.0f} {1000 * entry:9.0f} {1000 * opening:11.0f}")
            project = with_shown(project, recommend(project))


if __name__ == "__main__":
    main()
