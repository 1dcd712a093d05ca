"""The scripts on a machine that is not fresh or not usual. Small programs stand in for the gateway."""
import json
import os
import shutil

import pytest

from roots import Root
from support import ROOT, attempt, run

AS_ERRORS = "RTU2MQTT_WARNINGS_AS_ERRORS"
PROJECT = """cmake_minimum_required(VERSION 3.25)
project(stand_in CXX)
add_executable(rtu2mqtt main.cpp)
if(RTU2MQTT_TESTS)
    enable_testing()
    add_test(NAME runs COMMAND rtu2mqtt)
endif()
"""


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """The scripts and presets, around a program that the compiler warns of. Nothing gets installed."""
    monkeypatch.delenv(AS_ERRORS, raising=False)
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts", ignore=shutil.ignore_patterns("node_modules"))
    shutil.copy(ROOT / "CMakePresets.json", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    (tmp_path / "main.cpp").write_text("#warning from a newer compiler\nint main() {}\n")
    (tmp_path / "build/tools/usr/bin").mkdir(parents=True)
    for tool in ("scripts/packages", "build/tools/usr/bin/promtool"):
        shutil.copy("/usr/bin/true", tmp_path / tool)
    return tmp_path


def update_presets(checkout, **settings):
    """As pulling a newer version does."""
    file = checkout / "CMakePresets.json"
    presets = json.loads(file.read_text())
    presets["configurePresets"][0]["cacheVariables"] |= settings
    file.write_text(json.dumps(presets))
    earlier = file.stat().st_mtime - 1
    os.utime(checkout / "build/build.ninja", (earlier, earlier))


@pytest.mark.parametrize("script", ["scripts/build", "scripts/test"])
@pytest.mark.parametrize("asked", [False, True])
def test_a_warning_is_an_error_only_if_that_is_asked_for(checkout, script, asked):
    done = attempt(checkout / script, env={AS_ERRORS: "ON"} if asked else {})
    assert "from a newer compiler" in done.stdout + done.stderr
    assert (done.returncode != 0) == asked


def test_a_build_folder_of_an_older_version_stops_taking_warnings_for_errors(checkout):
    run("cmake", "--preset", "release", "-DCMAKE_COMPILE_WARNING_AS_ERROR=ON", cwd=checkout)
    update_presets(checkout)
    run(checkout / "scripts/build")


def test_the_tests_run_in_a_build_folder_of_another_compiler(checkout):
    run("cmake", "--preset", "release", "-DCMAKE_CXX_COMPILER=arm-linux-gnueabihf-g++", cwd=checkout)
    update_presets(checkout, CMAKE_CXX_COMPILER="g++")
    assert "100% tests passed" in run(checkout / "scripts/test")


def test_a_cross_build_configures_in_a_folder_with_a_space(clone):
    folder = clone("my checkout")
    run(folder / "scripts/sysroot", "armhf", folder / "build-armhf/sysroot")
    run("cmake", "--preset", "armhf", cwd=folder)
    rules = (folder / "build-armhf/build.ninja").read_text()
    assert "sysroot/usr/lib/arm-linux-gnueabihf/libmuparser.so" in rules and " /usr/include" not in rules
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def trixie(archive_of, work):
    root = Root(archive_of("trixie"), work / "scripts")
    shutil.copytree(ROOT / "scripts", root / "src/scripts", ignore=shutil.ignore_patterns("node_modules"))
    yield root
    shutil.rmtree(root.folder)


def test_without_sudo_the_user_is_told_what_root_must_run(trixie):
    done = trixie.attempt("cd /src; setpriv --reuid nobody --regid nogroup --clear-groups scripts/packages deb")
    assert done.returncode == 1 and done.stderr.endswith("as root: /src/scripts/packages deb\n")


def test_at_a_terminal_no_package_is_removed_unasked(trixie):
    (trixie / "tmp/own/DEBIAN").mkdir(parents=True)
    (trixie / "tmp/own/DEBIAN/control").write_text(
        "Package: own\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: own\nConflicts: faketime\n")
    trixie.sh("chmod 755 /tmp/own/DEBIAN; dpkg-deb --build /tmp/own; dpkg --install /tmp/own.deb")
    trixie.install("bsdutils")
    # apt discards what was typed before its question.
    answered = "while echo {}; do sleep 1; done | script -qe -c '/src/scripts/packages soak' /dev/null"
    assert "Abort" in trixie.attempt(answered.format("n"), online=True).stdout
    trixie.sh("dpkg --status own")
    trixie.sh(answered.format("y"), online=True)
    trixie.sh("dpkg --status faketime")


@pytest.fixture(scope="module")
def image_root(trixie):
    """With `date` as its program."""
    trixie.sh("/src/scripts/image-root /usr/bin/date /image", online=True)
    return trixie / "image"


@pytest.mark.parametrize("zone, offset", [("Europe/Berlin", "+0200"), ("Asia/Calcutta", "+0530"),
                                          ("Europe/Kiev", "+0300"), ("US/Eastern", "-0400"), ("CET", "+0200")])
def test_an_image_from_debian_13_knows_the_older_names_of_time_zones(image_root, zone, offset):
    assert run("chroot", image_root, "/usr/bin/rtu2mqtt", "--date=2023-07-15", "+%z", env={"TZ": zone}) == offset + "\n"


def test_an_image_has_the_names_that_a_compose_file_may_use(image_root):
    def entries(file):
        return {line.split(":")[0]: line.split(":")[2:4] for line in (image_root / file).read_text().splitlines()}
    assert entries("etc/group").items() >= {
        "dialout": ["20", "rtu2mqtt"], "tty": ["5", ""], "uucp": ["10", ""], "rtu2mqtt": ["10502", ""]}.items()
    assert entries("etc/passwd").items() >= {"nobody": ["65534", "65534"], "rtu2mqtt": ["10502", "10502"]}.items()
