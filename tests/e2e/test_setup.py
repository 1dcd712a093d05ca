"""The first run, with flags and at a terminal. Every broker that is named here is the test's own."""
import re
import signal
import subprocess

import pytest
import yaml

from rig.broker import Broker
from rig.process import PROGRAM
from rig.terminal import Terminal
from test_connection import with_tls

WATER = {"address": 1, "profile": "valve-water-meter"}
AIR = {"address": 2, "profile": "usr-sens-wsd"}
# The timeout is far longer than a reply takes, for the sake of a busy machine.
QUICK = ["--baud", "115200", "--parity", "none", "--timeout", "700ms", "--listen", "0s"]
USER = "o'brien \"${HOME}\" #1, {ü}\\\u2028x"
PASSWORD = " s3cret: '${X}' #é\\ "
CTRL_C, CTRL_D = "\x03", "\x04"


def play(site, name="ttySIM", baud=115200, **devices):
    bus = site.simulated_bus(name, baud=baud)
    site.simulate(file=site.configure(bus, devices, file="simulated.yaml"))
    return bus["port"]


def flags(port, broker, addresses="1"):
    return ["setup", *QUICK, "--port", port, "--addresses", addresses, "--broker", broker]


def files_of(site):
    return {path.name for path in site.folder.iterdir() if re.match(r"config|mqtt-password|\.rtu2mqtt", path.name)}


@pytest.fixture
def guarded(site):
    """The site's broker lets the gateway in only with the password."""
    passwords = site.write("passwords", f"{USER}:{PASSWORD}\n")
    subprocess.run(["mosquitto_passwd", "-c", "-b", passwords, USER, PASSWORD], check=True, capture_output=True)
    site.broker = Broker(site, f"password_file {passwords}")
    return site.broker


def test_flags_lead_from_nothing_to_discovery(site, guarded):
    port = play(site, "tty: #1", water=WATER, air=AIR)
    setup = site.cli(*flags(port, guarded.url, "1,2"), "--profile", "2=usr-sens-wsd", "--username", USER,
                     "--password-file", site.write("given", PASSWORD + "\r\n"), "-l", "trace")
    assert re.search(r"valve_water_meter_1\n.*m³.*usr_sens_wsd_2\n.*°C", setup.out, re.S)
    assert "s3cret" not in setup.out + setup.log + site.file.read_text()
    assert files_of(site) == {"config.yaml", "mqtt-password"}
    assert (site.folder / "mqtt-password").stat().st_mode & 0o777 == 0o600
    assert yaml.safe_load(site.file.read_text())["mqtt"]["username"] == USER.replace("${", "$${")
    site.mqtt.sync()
    assert [message.topic for message in site.mqtt.heard if not message.topic.startswith("sync/")] == []

    gateway = site.run()
    assert site.mqtt.state("usr_sens_wsd_2")["errors"] == {}
    gateway.wait_until(lambda: any(b'"water"' in message.payload for message in list(site.mqtt.heard)
                                   if message.topic.startswith("homeassistant/device/")), "discovery")
    gateway.stop()

    # The service gets the password in a folder of systemd's.
    (site.folder / "mqtt-password").rename(site.write("credentials/mqtt-password", ""))
    site.run(CREDENTIALS_DIRECTORY=str(site.folder / "credentials")).logs("connected to")


def test_typed_answers_lead_to_the_same_and_each_mistake_is_asked_again(site, guarded):
    port = play(site, water=WATER, air=AIR)
    terminal = Terminal(site, "setup", *QUICK, "--addresses", "1,2")
    terminal.answer("Port, as a", site.folder / "absent")
    terminal.shows("no such port")
    terminal.answer("Port, as a", f" {port} ")
    terminal.answer("Its profile", "usr-sens")
    terminal.answer("Its profile", re.search(r"(\d+)  usr-sens-wsd", terminal.screen)[1])
    terminal.answer("MQTT broker", "http://127.0.0.1")
    terminal.answer("User name")
    terminal.shows("start the URL with")
    terminal.answer("MQTT broker", guarded.url.removeprefix("mqtt://"))
    terminal.answer("User name", USER)
    terminal.answer("Password", "wrong-s3cret")
    terminal.shows("refused")
    terminal.answer("again?")
    terminal.answer(f"[{guarded.url}]")
    terminal.answer("User name", USER)
    terminal.answer("Password", PASSWORD)
    terminal.answer("Home Assistant?", "N")
    terminal.ends()
    assert "m³" in terminal.screen and "°C" in terminal.screen and "s3cret" not in terminal.screen and terminal.echoes
    assert yaml.safe_load(site.file.read_text())["home_assistant"] is False
    site.run()
    assert site.mqtt.state("usr_sens_wsd_2")["errors"] == {}


def test_ctrl_c_ends_the_scan_and_a_broker_that_is_down_can_be_kept(site):
    terminal = Terminal(site, "setup", *QUICK, "--port", play(site, water=WATER), "--home-assistant",
                        "--profile", "1=valve-water-meter")
    terminal.shows("address 2 ")
    terminal.press("typed meanwhile" + CTRL_C)
    url = f"mqtt://127.0.0.1:{site.free_port()}"
    terminal.answer("MQTT broker", url)
    terminal.answer("User name")
    terminal.shows("connection refused")
    terminal.answer("again?", "no")
    terminal.ends()
    assert yaml.safe_load(site.file.read_text())["mqtt"] == {"url": url} and "m³" in terminal.screen


@pytest.mark.parametrize("key", [CTRL_C, CTRL_D], ids=["ctrl-c", "ctrl-d"])
def test_giving_up_at_the_password_writes_nothing_and_brings_the_echo_back(site, key):
    terminal = Terminal(site, *flags(site.folder / "absent", site.broker.url), "--username", "me")
    terminal.shows("Password")
    assert not terminal.echoes
    terminal.press("s3cret" + key)
    terminal.ends(1)
    assert terminal.echoes and "s3cret" not in terminal.screen and files_of(site) == set()


def test_what_is_missing_or_wrong_is_named_before_any_scan(site, guarded):
    good = flags(site.folder / "absent", guarded.url)
    for arguments, status, cause in [
            (["setup"], 2, "no terminal to ask on, so give --port and --broker"),
            (good[:-2], 2, "so give --broker"),
            ([*good, "--username", "me"], 2, "so give --password-file"),
            ([*good, "--username", "me", "--password-file", "absent"], 2, "absent: cannot read"),
            ([*good[:-1], "mqtt://me:s3cret@127.0.0.1:1"], 2, "put the user and password"),
            ([*good, "--profile", "1=sdm999"], 2, "no profile"),
            ([*good, "--profile", "1=sdm63"], 2, 'did you mean "sdm630"'),
            ([*good, "--profile", "sdm120"], 2, "such as 1=sdm120"),
            ([*good, "--stop-bits", "3"], 2, "stop_bits"),
            ([*good, "-c", "absent/config.yaml"], 2, "cannot write absent/config.yaml"),
            (good, 1, "refused")]:
        log = site.cli(*arguments, status=status).log
        assert cause in log and "Scanning" not in log and "s3cret" not in log
    assert files_of(site) == set()


@pytest.mark.parametrize("wrong, cause", [(["--username", "me", "--password-file", "absent"], "absent: cannot read"),
                                          (["--ca", "absent"], "absent"), (["--username", "a\nb"], "line end")])
def test_a_wrong_flag_is_named_at_once_though_the_broker_is_to_be_typed(site, wrong, cause):
    terminal = Terminal(site, "setup", *wrong)
    terminal.ends(2)
    assert cause in terminal.screen and "Port" not in terminal.screen


def test_the_commands_at_the_end_give_the_service_what_it_needs(site, guarded):
    """They run without sudo, with a folder of the test's for /etc/rtu2mqtt, and our group for the service's."""
    example = site.write("etc/config.yaml", "the package's example")
    site.write("mqtt-password", "from an earlier try")
    log = site.cli(*flags(play(site, water=WATER), guarded.url), "-c", "./-it's.yaml", "--username", USER,
                   "--password-file", site.write("given", PASSWORD)).log
    commands = re.findall(r"(?m)^  sudo (.*)", log)
    assert commands[-2:] == ["systemctl enable rtu2mqtt", "systemctl restart rtu2mqtt"]
    for command in commands[:-2]:
        site.start("sh", "-c", command.replace("/etc/rtu2mqtt", "etc").replace("-g rtu2mqtt", "-g $(id -g)")).ends()
    assert (site.folder / "etc/config.yaml~").read_text() == "the package's example"
    assert (site.folder / "etc/mqtt-password-2").stat().st_mode & 0o777 == 0o640
    site.run(file=example).logs("connected to")


def test_a_file_with_a_converters_greeting_is_for_its_owner_alone(site):
    port = f"rtu+tcp-listen://127.0.0.1:{site.free_port()}"
    bus = {"port": port, "greeting": "s3cret"}
    site.simulate(file=site.configure(bus, {"water": WATER}, file="simulated.yaml"))
    setup = site.cli("setup", "--port", port, "--greeting", "s3cret", "--addresses", "1", "--timeout", "3s",
                     "--listen", "0s", "--broker", site.broker.url, "-l", "trace")
    assert site.file.stat().st_mode & 0o777 == 0o600 and "s3cret" not in setup.log + setup.out


def test_beside_another_master_it_writes_a_file_that_listens_here_for_a_private_authority(site):
    secure = with_tls(site)
    bus = site.simulated_bus(listen_only=True, timeout="100ms")
    meter = {"address": 7, "points": {"energy": {"input": 40, "simulate": 1234}}}
    site.simulate(file=site.configure(bus, {"meter": meter}, file="simulated.yaml"))
    arguments = ["setup", "--port", bus["port"], "--baud", "9600", "--listen", "1s", "--broker", secure["url"]]
    assert "certificate" in site.cli(*arguments, status=1).log
    arguments[-1] = secure["url"].removeprefix("mqtts://")
    setup = site.cli(*arguments, "--ca", "authority.crt")
    assert "only listen" in setup.log and "1234" in setup.out
    site.run()
    site.mqtt.state("device_7", input_40=1234)


def test_beside_another_master_a_profile_can_be_given(site):
    bus = site.simulated_bus(listen_only=True, timeout="100ms")
    site.simulate(file=site.configure(bus, {"air": AIR}, file="simulated.yaml"))
    setup = site.cli("setup", "--port", bus["port"], "--baud", "9600", "--listen", "1s", "--broker", site.broker.url,
                     "--profile", "2=usr-sens-wsd")
    assert "is not used" not in setup.log and re.search(r"usr_sens_wsd_2\n.*°C", setup.out, re.S)
    assert yaml.safe_load(site.file.read_text())["buses"]["rs485"]["listen_only"] is True


def test_a_profile_of_which_the_device_refuses_every_read_fails_but_the_file_is_kept(site):
    setup = site.cli(*flags(play(site, air=AIR), site.broker.url, "2"), "--profile", "2=renogy-rover", status=1)
    assert "refuses every read" in setup.log and "renogy-rover" in site.file.read_text()


def test_the_remedy_for_a_port_without_a_scheme_is_given_once(site):
    log = site.cli(*flags(f"127.0.0.1:{site.free_port()}", site.broker.url), status=1).log
    assert log.count("rtu+tcp://") == 1


def test_no_file_is_overwritten(site):
    arguments = [*flags(play(site, water=WATER), site.broker.url), "--username", "me",
                 "--password-file", site.write("given", "new")]
    site.write("mqtt-password", "old")
    site.cli(*arguments)
    written = site.file.read_text()
    assert yaml.safe_load(written)["mqtt"]["password_file"] == "mqtt-password-2"
    (site.folder / "link.yaml").symlink_to("nowhere")
    for name in ("config.yaml", "link.yaml"):
        assert "never overwritten" in site.cli(*arguments, "-c", name, status=2).log
    assert site.file.read_text() == written and (site.folder / "mqtt-password").read_text() == "old"


def test_a_file_that_appears_meanwhile_is_kept_and_so_is_the_scan(site):
    setup = site.start(PROGRAM, *flags(play(site, water=WATER), site.broker.url, "1-15"))
    setup.logs(" left", 2)
    site.write("config.yaml", "mine")
    setup.signal(signal.SIGINT)
    assert "address: 1" in setup.ends(1).out
    assert site.file.read_text() == "mine" and files_of(site) == {"config.yaml"}


def test_a_scan_that_finds_nothing_or_is_terminated_leaves_no_file(site):
    port, down = play(site, water=WATER), f"127.0.0.1:{site.free_port()}"
    assert "swap A and B" in site.cli(*flags(port, down, "9"), "--no-broker-test", status=1).log
    setup = site.start(PROGRAM, *flags(port, down, "1-15"), "--no-broker-test")
    setup.logs(" left", 2)
    setup.terminate()
    assert "nothing has been written" in setup.ends(1).log and files_of(site) == set()


def test_without_addresses_the_unusual_ones_are_tried_only_at_the_settings_in_use(site):
    """Judged by the scan's own estimate, which is of the requests that it still means to send."""
    port = play(site, baud=9600, water=WATER)

    def minutes_left(*addresses):
        terminal = Terminal(site, "setup", "--port", port, "--timeout", "1s", "--listen", "0s", *addresses)
        terminal.shows("address 2 ")
        terminal.shows("left")
        terminal.press(CTRL_C)
        terminal.shows("Found 1 in all")
        return int(re.search(r"address 2 +(\d+):", terminal.screen)[1])
    # 24 settings: 30 questions at each, and 232 more at one or at all of them.
    assert 15 <= minutes_left() <= 17 and minutes_left("--addresses", "1-247") >= 104
