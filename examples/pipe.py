#!/usr/bin/env python3
"""Drives a UE through "uesim pipe": asks it for its IMSI, then bars it from the PLMN."""
import json
import subprocess

ue = subprocess.Popen(["uesim", "pipe"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")


def give(event, **keys):
    """Sends one input, and returns the messages that the UE sent up to the marker."""
    print(json.dumps({"in": event, **keys}), file=ue.stdin, flush=True)
    sent = []
    while "done" not in (line := json.loads(ue.stdout.readline())):
        if "error" in line:
            raise ValueError(line["error"])
        if line.get("out") == "uplink":
            print(f"{line['t']:3}s {line['message']} {line['pdu']}")
            sent.append(line["message"])
    return sent


give("cells", cells=[{"name": "A", "plmn": "002-11", "tac": 1, "level": -85}])
assert give("switch-on") == ["attach-request"]
assert give("wait", t=30) == ["attach-request"]  # again, after T3410 and T3411
assert give("downlink", pdu="075501") == ["identity-response"]
assert give("downlink", pdu="07440b") == []  # ATTACH REJECT, cause #11
assert give("release") == []
assert give("wait", t="20m") == []

ue.stdin.close()
assert ue.wait() == 0
