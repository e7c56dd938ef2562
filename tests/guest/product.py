"""Puts a build of brspec into the guest."""

import json
import subprocess
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import]
from machine import Guest

# Under emulation, a program such as podman needs more than its 10 seconds just to start.
SLOWER = 10
PATIENT = "/etc/patient.yaml"
LOST_WITH_THE_ACTION = ("max_lines", "offline_dir", "optional", "compact")


def patient_overlay(brspec: Path) -> str:
    """For the `linux` spec: longer time limits, and no other change."""

    def ask(*arguments: str) -> Any:
        return yaml.safe_load(subprocess.run([brspec, *arguments, "--no-overlays"], check=True, capture_output=True).stdout)

    timeouts = {step["id"]: step["timeout"] for step in ask("run", "--dry-run", "--json")["sections"]}
    overrides = []
    for step in ask("spec")["sections"]:
        if "banner" in step or "drop_root" in step:
            continue
        overrides.append({"override": step["id"], "timeout": f"{round(timeouts[step['id']] * SLOWER)}s"})
        if "for_each_line" in step:
            overrides[-1]["for_each_line"] = step["for_each_line"] | {"each_timeout": f"{10 * SLOWER}s"}
            overrides[-1] |= {key: step[key] for key in LOST_WITH_THE_ACTION if key in step}
    return json.dumps({"sections": overrides}, indent=1)


def install(guest: Guest, brspec: Path) -> None:
    subprocess.run(["strip", "-o", guest.share / "brspec", brspec], check=True)
    (guest.share / "patient.yaml").write_text(patient_overlay(brspec))
    guest.run(f"install /share/brspec /usr/bin; cp /share/patient.yaml {PATIENT}")
