"""What the tests of findings share."""

import json

from harness import brspec, write_spec


def rule(**keys):
    """`if_`, `in_`, `with_` and `except_` lose their underscore, and None takes a key out."""
    keys = {"id": "t", "in_": "log", "match": "trouble", "say": "Trouble", **keys}
    return {name.rstrip("_"): value for name, value in keys.items() if value is not None}


def own(result):
    """Without what the built-in rules say. The ids of these tests' rules are t, t1, t2..."""
    return {key: [item for item in result[key] if item["id"].rstrip("0123456789") == "t"] for key in ("findings", "not_checked", "gauges")}


def diagnose(report, *rules, status=0):
    spec = write_spec({"findings": list(rules)}, "rules.yaml")
    return own(json.loads(brspec("diagnose", "--json", "--spec", spec, report, status=status).stdout)["reports"][0])


def said(result):
    return [finding["say"] for finding in result["findings"]]


def places(finding):
    return [(item["section"], item["entry"], item["line"]) for item in finding["evidence"]]


def java_thread(name, tid, waits_for=None):
    state = "Blocked" if waits_for else "Native"
    wait = f"  - waiting to lock <0x0a1b2c3d> (a java.lang.Object) held by thread {waits_for}\n" if waits_for else ""
    return f'"{name}" prio=5 tid={tid} {state}\n  | group="main" sCount=1\n  at acme.Main.run(Main.java:1)\n{wait}\n'


def java_process(name, pid, *threads):
    return f"----- pid {pid} at 2020-01-02 03:04:05 -----\nCmd line: {name}\n\n{''.join(threads)}----- end {pid} -----\n"
