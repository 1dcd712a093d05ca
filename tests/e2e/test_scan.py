"""Finding devices. The timeout is far longer than a reply takes, for the sake of a busy machine."""
import json
import signal
import subprocess

import pytest

from rig.process import PATIENCE, PROGRAM
from rig.slave import boiler

DEVICES = {"water": {"address": 1, "profile": "valve-water-meter"}, "air": {"address": 2, "profile": "usr-sens-wsd"},
           "pipe": {"address": 3, "profile": "hcc-02ka"}, "receiver": {"address": 4, "profile": "hwm-receiver"},
           "boiler": boiler()}


def scan_of(port, addresses, baud="9600"):
    return ["scan", "--port", port, "--addresses", addresses, "--baud", baud, "--parity", "none", "--timeout", "700ms",
            "--listen", "100ms"]


def play(site, devices):
    bus = site.simulated_bus()
    site.simulate(file=site.configure(bus, devices, file="simulated.yaml"))
    return bus["port"]


def test_scan_names_the_models_that_it_is_sure_of_and_only_those(site):
    found = json.loads(site.cli(*scan_of(play(site, DEVICES), "1-6"), "--json").out)
    assert {one["address"]: one["profile"] for one in found} == {
        1: "valve-water-meter", 2: None, 3: "hcc-02ka", 4: "hwm-receiver", 5: None}
    assert "usr-sens-wsd" in found[1]["candidates"] and found[4]["candidates"] == []
    assert {(one["baud"], one["parity"]) for one in found} == {(9600, "none")}


def test_what_scan_prints_is_run_as_it_is_at_each_devices_speed(site, mqtt):
    port = play(site, {**DEVICES, "pipe": {**DEVICES["pipe"], "baud": 19200}})
    printed = site.cli(*scan_of(port, "1,3,5", "9600,19200")).out
    assert "timeout: 700ms" in printed and "# Address 5 is unknown" in printed
    site.adopt(printed)
    site.run()
    for device in ("valve_water_meter_1", "hcc_02ka_3"):
        assert mqtt.state(device)["errors"] == {}


TRANSMITTERS = {1: "pulse", 2: "voltage", 40: "pressure", 255: "humidity"}


def receiver_with(layout, transmitters):
    return {"receiver": {"address": 4, "profile": "hwm-receiver", "options": {"map": layout}, "baud": 115200},
            **{kind: {"via": "receiver", "profile": f"hwm-{kind}",
                      "options": {"channel": channel, "transmitter": 70000 + channel}}
               for channel, kind in transmitters.items()}}


@pytest.mark.parametrize("layout", ["standard8", "standard16", "alternate8", "alternate16"])
def test_scan_lists_a_receivers_transmitters_with_their_types_where_the_map_tells(site, layout):
    port = play(site, receiver_with(layout, TRANSMITTERS))
    [found] = json.loads(site.cli(*scan_of(port, "4", "115200"), "--json").out)
    assert found["candidates"] == ["hwm-receiver"] and found["slots_unread"] is None
    assert [slot["options"] for slot in found["slots"]] == [
        {"channel": channel, "transmitter": 70000 + channel} for channel in TRANSMITTERS]
    assert [slot["profile"] for slot in found["slots"]] == (
        ["hwm-pulse", "hwm-voltage", None, "hwm-humidity"] if "alternate" in layout else [None] * 4)


def test_the_transmitters_that_scan_prints_are_run_as_they_are(site, mqtt):
    port = play(site, receiver_with("alternate8", {2: "pulse", 32: "flow"}))
    printed = site.cli(*scan_of(port, "4", "115200")).out
    assert "# Slot 32 is unknown, but it may be hwm-pressure or hwm-flow" in printed
    assert "# Slots 33 to 255 were not read: exception 02" in printed
    site.adopt(printed)
    site.run()
    assert mqtt.state("hwm_pulse_4_2")["values"]["transmitter"] == 70002


def test_scan_only_reads(site, slave):
    [found] = json.loads(site.cli(*scan_of(slave.port, "5"), "--json").out)
    assert found["address"] == 5 and len(slave.requests()) > 3 and slave.writes() == []


def test_scan_finds_a_device_behind_a_converter(site):
    for kind in ("tcp", "rtu+tcp"):
        [found] = json.loads(site.cli(*scan_of(site.slave(kind).port, "5"), "--json").out)
        assert found["address"] == 5


@pytest.mark.parametrize("command", [["scan"], ["read", "--address", "1", "--holding", "0"]])
def test_a_port_that_looks_like_a_converter_gets_its_remedy_once(site, command):
    failed = site.cli(*command, "--port", "127.0.0.1:502", status=1)
    assert failed.log.count("write tcp://HOST:PORT") == 1


def test_ctrl_c_prints_what_has_been_found(site):
    scan = site.start(PROGRAM, *scan_of(play(site, {"water": DEVICES["water"]}), "1-247"))
    scan.logs("Found address 1")
    scan.signal(signal.SIGINT)
    site.adopt(scan.ends().out)
    assert "left" in scan.log and "m³" in site.ask("read", "valve_water_meter_1").out


def test_an_empty_line_gives_advice_and_a_valid_configuration(site, slave):
    scan = site.cli(*scan_of(slave.port, "9"))
    assert "swap A and B" in scan.log
    site.adopt(scan.out)
    site.ask("check")


def test_scan_carries_on_when_no_one_reads_its_progress(site, slave):
    with subprocess.Popen([PROGRAM, *scan_of(slave.port, "5"), "--json"], env=site.environment,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as scan:
        scan.stderr.close()
        assert scan.wait(PATIENCE) == 0 and json.load(scan.stdout)[0]["address"] == 5
