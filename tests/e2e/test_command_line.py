"""The one-off subcommands, with the daemon and without it."""
import json
import os
import re
import signal

import pytest

from rig.process import PROGRAM, wait_for
from rig.slave import BOILER_VALUES, SLOW_BOILER, boiler

SUBCOMMANDS = ["run", "check", "health", "read", "write", "command", "scan", "profiles", "simulate", "import"]


@pytest.fixture(params=["alone", "with the daemon"])
def either_way(request, site, slave):
    site.configure(slave.bus(), {"boiler": boiler(), "ghost": boiler(address=9, timeout="50ms", interval="1h")})
    if request.param != "alone":
        site.run()
        site.mqtt.state("boiler")


def test_help_and_version_go_to_standard_output(site):
    assert re.fullmatch(r"rtu2mqtt \d+\.\d+\.\d+\n", site.cli("--version").out)
    overview = site.cli("--help").out
    for name in SUBCOMMANDS:
        assert re.search(rf"^  {name} ", overview, re.M) and "Usage:" in site.cli(name, "--help").out


def test_bad_usage_is_status_2_with_a_message(site):
    missing = site.folder / "missing.yaml"
    port = site.folder / "no-port"
    for arguments in ([], ["dance"], ["run", "-c", missing], ["check", "-c", missing], ["write", "-c", missing, "a"],
                      ["read", "-c", missing], ["scan"], ["scan", "--port", port, "--addresses", "9-1"],
                      ["scan", "--port", port, "--baud", "fast"], ["profiles", "nothing"], ["import", "csv", missing],
                      ["simulate", "-c", missing, "--fault", "late=2"], ["profiles", "--log-level", "loud"],
                      ["read", "-c", missing, "--port", port, "--address", "1", "--holding", "0-200"],
                      ["read", "-c", missing, "--port", port, "--holding", "0"]):
        ended = site.cli(*arguments, status=2)
        assert ended.log and not ended.out, arguments


def test_every_mistake_in_a_file_is_reported_at_once_with_its_place(site):
    site.write(site.file, f"buses:\n  a: {{port: {site.folder}/tty, buad: 9600}}\ndevices:\n"
                          "  b: {address: 300, profile: hcc-02ka}\n")
    first, second = site.ask("check", status=2).log.splitlines()
    assert re.match(rf"{site.file}:2:\d+: .*baud", first) and re.match(rf"{site.file}:4:\d+: ", second)


def test_read_prints_a_table_or_the_state_message(site, slave, either_way):
    assert re.search(r"^temperature +23.7 °C$", site.ask("read", "boiler").out, re.M)
    slave.memory.holding[10] = 300
    state = json.loads(site.ask("read", "boiler", "--json").out)
    assert state["values"] == {**BOILER_VALUES, "temperature": 30} and set(state) == {"time", "seq", "values", "errors"}
    assert "no reply from address 9" in site.ask("read", "ghost", status=1).log
    assert "boiler" in site.ask("read", "boyler", status=2).log


def test_write_confirms_by_reading_back(site, slave, either_way):
    assert site.ask("write", "boiler", "setpoint", "-5.5").out == "setpoint = -5.5 °C (read back)\n"
    assert json.loads(site.ask("write", "boiler", "mode", "comfort", "--json").out) == {
        "point": "mode", "ok": True, "value": "comfort"}
    assert site.ask("write", "boiler", "setpoint", "-0.5").out == "setpoint = -0.5 °C (read back)\n"
    assert slave.writes() == ["06 00 0B FF C9", "06 00 0C 00 02", "06 00 0B FF FB"]


def test_a_write_that_can_never_work_is_status_2_and_one_that_failed_is_1(site, slave, either_way):
    for point, value, error in (("setpoint", "-21", "out_of_range"), ("temperature", "1", "read_only"),
                                ("nothing", "1", "unknown_point"), ("mode", "turbo", "bad_value")):
        assert json.loads(site.ask("write", "boiler", point, value, "--json", status=2).out)["error"] == error
    assert slave.writes() == []
    slave.memory.ignores_writes = True
    assert "not_applied" in site.ask("write", "boiler", "pump", "on", status=1).log


def test_a_raw_read_shows_every_type_and_byte_order(site, slave, either_way):
    slave.memory.input[4:6] = [0x3333, 0x4366]
    slave.memory.coil[2] = 1
    raw = ["--port", slave.port, "--address", "5", "--timeout", "3s"]
    first, second = json.loads(site.ask("read", *raw, "--input", "4-5", "--json").out)
    assert first["float32"]["cdab"] == 230.2 and second["uint16"] == {"abcd": 0x4366, "badc": 0x6643}
    assert re.search(r"cdab .* 230\.2 ", site.ask("read", *raw, "--input", "4-5").out)
    assert re.search(r"^1 +false\n2 +true$", site.ask("read", *raw, "--coil", "1-2").out, re.M)
    assert "try fewer registers" in site.ask("read", *raw, "--holding", "2000", status=1).log


@pytest.mark.parametrize("daemon", [False, True])
def test_command_runs_a_profiles_command(site, daemon):
    site.configure(site.simulated_bus(), {"air": {"address": 17, "profile": "usr-sens-wsd"}})
    site.simulate()
    if daemon:
        site.run()
        site.mqtt.state("air")
    for mistake in (["dance"], ["set_address"], ["set_address", "2"], ["set_address", "address=-2"]):
        assert site.ask("command", "air", *mistake, status=2).log
    result = json.loads(site.ask("command", "air", "set_address", "address=2", "--json").out)
    assert result["ok"] and "`address: 2`" in result["message"]


def test_a_missing_port_is_status_1_with_its_cause(site):
    site.configure(site.simulated_bus(), {"boiler": boiler()})
    for arguments in (["read", "boiler"], ["write", "boiler", "pump", "on"]):
        assert "there is no such port" in site.ask(*arguments, status=1).log


def test_an_interrupted_write_says_how_far_it_got(site, slave):
    site.configure(slave.bus(), {"boiler": SLOW_BOILER})
    slave.memory.ignores_writes = True
    writer = site.start(PROGRAM, "write", "-c", site.file, "boiler", "slow", "1", "--json")
    wait_for(slave.writes, "the write")
    writer.signal(signal.SIGINT)
    assert not json.loads(writer.ends(1).out)["ok"]


def test_a_write_that_outlasts_its_converters_connection_is_still_confirmed(site):
    slave = site.slave("rtu+tcp")
    site.configure(slave.bus(), {"boiler": SLOW_BOILER})
    slave.memory.ignores_writes = True
    writer = site.start(PROGRAM, "write", "-c", site.file, "boiler", "slow", "1")
    wait_for(slave.writes, "the write")
    slave.unplug()
    # A second command gives up on the port, by when the first would have too.
    assert "cannot connect" in site.ask("read", "boiler", status=1).log
    slave.memory.holding[13] = 1
    slave.plug_in()
    assert "slow = 1" in writer.ends().out


def test_health_follows_the_daemon(site, gateway):
    assert site.ask("health").out == "ok\n"
    [socket] = site.state_dir.glob("*.sock")
    assert socket.stat().st_mode & 0o777 == 0o600
    with gateway.paused():
        assert "did not answer" in site.ask("health", status=1).log
    gateway.kill()
    site.ask("health", status=1)
    site.run().logs("connected to")
    site.ask("health")


def test_a_gateway_with_the_same_file_and_another_state_folder_is_not_taken_for_this_one(site, slave):
    site.configure({"port": "${PORT}", "timeout": "3s"}, {"boiler": boiler()}, state_dir="${STATE}")
    site.run(PORT=slave.port, STATE=str(site.state_dir)).logs("connected to")
    site.environment.update(PORT=str(site.folder / "absent"), STATE=str(site.folder / "other"))
    site.ask("health", status=1)
    site.ask("write", "boiler", "setpoint", "60", status=1)
    assert slave.writes() == []
    site.ask("health", "--state-dir", site.state_dir)


def test_a_second_run_of_one_file_is_refused_and_disturbs_nothing(site, mqtt, gateway):
    assert "in use by a running gateway" in site.run().ends(1).log
    site.ask("health")
    assert mqtt.result_of("boiler/set/pump", "on")["ok"]
    assert mqtt.texts("bridge/availability") == ["online"]


def test_run_fails_if_it_cannot_listen(site, slave):
    site.configure(slave.bus(), {"boiler": boiler()}, http={"listen": f"127.0.0.1:{site.broker.port}"})
    assert str(site.broker.port) in site.run().ends(1).log


def test_profiles_lists_and_describes_built_in_and_own_profiles(site):
    site.write("profiles/kiln.yaml", "description: A kiln\npoints: {heat: {input: 7, unit: °C}}\n")
    site.configure(site.simulated_bus(), {"kiln": {"address": 1, "profile": "kiln"}}, profile_dirs=["profiles"])
    assert re.search("^kiln +A kiln$", site.ask("profiles").out, re.M)
    assert re.search("heat +input 7 +°C", site.ask("profiles", "kiln").out)
    assert site.ask("profiles", "KILN").out.split() == ["kiln", "A", "kiln"]
    assert [line.split()[0] for line in site.cli("profiles", "Peacefair").out.splitlines()] == [
        "pzem-004t", "pzem-016", "pzem-017"]
    for model, near in [("Fronius Symo", "sunspec"), ("SUN2000-10KTL", "huawei-sun2000")]:
        assert f'did you mean "{near}"' in site.cli("profiles", model, status=2).log
    assert "did you mean" not in site.cli("profiles", "Ion 7650", status=2).log
    described = site.cli("profiles", "hcc-02ka").out
    assert all(word in described for word in ("9600 8E1", "first_address", "assumed", "time_constant", "set_baud"))


def test_check_names_assumptions_unusual_lines_and_intervals_that_cannot_be_met(site, slave):
    site.configure(slave.bus(), {"pipe": {"address": 3, "profile": "hcc-02ka", "interval": "20ms"}})
    text = site.ask("check").out
    assert all(words in text for words in ("assumed `first_address: 0`", "comes set to 9600 8E1", "cannot be met",
                                           "What would help"))
    assert json.loads(site.ask("check", "--json").out)["buses"]["rs485"]["load"] > 1
    assert slave.requests() == []


@pytest.mark.parametrize("baud", [9600, 115200])
def test_check_predicts_the_line_time_that_the_simulator_measures(site, mqtt, baud):
    def usage():
        before = simulator.out.count("\n")
        simulator.signal(signal.SIGUSR1)
        wait_for(lambda: simulator.out.count("\n") > before, "the simulator's figures")
        return json.loads(simulator.out.splitlines()[-1])["rs485"]
    site.configure(site.simulated_bus(baud=baud), {"boiler": boiler(publish="always"), "air": {
        "address": 17, "profile": "usr-sens-wsd", "interval": "200ms"}})
    predicted = json.loads(site.ask("check", "--json").out)["buses"]["rs485"]
    simulator = site.simulate()
    site.run()
    mqtt.state("boiler")
    usage()
    mqtt.more("boiler/state", 15)
    measured = usage()
    requests_a_second = sum(1 / request["interval"] for request in predicted["requests"])
    assert predicted["load"] == pytest.approx(measured["needed"] / measured["requests"] * requests_a_second, rel=0.1)
    assert measured["short_silences"] == 0


def test_simulate_never_replaces_a_file_nor_removes_a_later_simulators_link(site):
    site.configure(site.simulated_bus("precious"), {"boiler": boiler()})
    precious = site.write("precious", "data")
    site.ask("simulate", status=1)
    assert precious.read_text() == "data"
    precious.unlink()
    first, second = site.simulate(), site.simulate()
    first.stop()
    site.ask("read", "boiler")
    second.stop()
    assert not os.path.lexists(precious)


def test_an_imported_home_assistant_configuration_runs(site, slave, mqtt):
    source = site.write("configuration.yaml", f"""
modbus:
  - {{name: Plant, type: serial, port: {slave.port}, method: rtu, baudrate: 9600, bytesize: 8, parity: N, stopbits: 1,
     sensors: [{{name: Flow Temperature, slave: 5, address: 10, scale: 0.1, precision: 1}}],
     switches: [{{name: Pump, slave: 5, address: 0, write_type: coil}}],
     covers: [{{name: Damper, slave: 5, address: 9}}]}}
""")
    imported = site.cli("import", "home-assistant", source)
    assert 'switch "Pump": has no verify' in imported.log
    site.adopt(imported.out)
    site.run()
    mqtt.state("plant_5", flow_temperature=23.7, pump=False, damper="closed")
    assert mqtt.result_of("plant_5/set/pump", "on")["ok"]


def test_a_table_without_a_header_is_imported_by_flags(site, slave):
    table = site.write("table.csv", "10;Flow;T;10;-500;500\n")
    assert "--column" in site.cli("import", "csv", table, status=2).log
    flags = ["--column", "1=address,2=name,3=type", "--column", "4=scale,5=min,6=max", "--numbering", "zero",
             "--table", "holding", "--type", "T=int16", "--order", "abcd"]
    assert "--factor" in site.cli("import", "csv", *flags, table, status=2).log
    assert "--limits" in site.cli("import", "csv", *flags, "--factor", "divides", table, status=2).log
    imported = site.cli("import", "csv", table, *flags, "--factor", "divides", "--limits", "raw")
    site.write("profiles/table.yaml", imported.out)
    site.configure(slave.bus(), {"boiler": {"address": 5, "profile": "table"}}, profile_dirs=["profiles"])
    assert json.loads(site.ask("read", "boiler", "--json").out)["values"] == {"flow": 23.7}


def test_check_says_when_a_file_was_read_as_windows_1252(site):
    text = "buses: {b: {port: /dev/ttyS0}}\ndevices: {d: {address: 1, points: {p: {holding: 0, unit: °C}}}}\n"
    file = site.write("legacy.yaml", text)
    assert "1252" not in site.cli("check", "-c", file).out
    file.write_bytes(text.encode("cp1252"))
    assert "1252" in site.cli("check", "-c", file).out


def test_an_imported_register_table_is_a_profile_that_reads_and_writes(site, slave):
    table = site.write("table.csv", "Address;Name;Table;Type;Factor;Access\n11;Flow;Holding;S16;0,1;R\n"
                                    "12;Setpoint;Holding;S16;0,1;R/W\n")
    assert "--numbering" in site.cli("import", "csv", table, status=2).log
    site.write("profiles/table.yaml", site.cli("import", "csv", table, "--numbering", "one").out)
    site.configure(slave.bus(), {"boiler": {"address": 5, "profile": "table"}}, profile_dirs=["profiles"])
    assert json.loads(site.ask("read", "boiler", "--json").out)["values"] == {"flow": 23.7, "setpoint": 50}
    site.ask("write", "boiler", "setpoint", "21")
    assert slave.memory.holding[11] == 210
