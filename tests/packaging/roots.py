"""Fresh Debian systems in folders."""
import re
import shutil
from pathlib import Path

from support import CLEAN, attempt, output_of, run

# After a chroot alone, what runs inside could not make namespaces of its own.
ENTER = """mount --rbind "$0" "$0"; cd "$0"
    mount -t proc proc proc
    mount -t devpts -o ptmxmode=666,gid=5 devpts dev/pts
    mount -t tmpfs tmpfs dev/shm
    mount --no-mtab --move . /; exec chroot . "$@"
"""


class Root:
    """Each command has its own process namespace, so none leaves anything running."""

    def __init__(self, archive, folder):
        self.folder = folder
        self.mounts = ""
        folder.mkdir()
        run("tar", "-xf", archive, "-C", folder)
        for name in ("etc/resolv.conf", "etc/hosts"):
            shutil.copy(Path("/", name), folder / name)

    def __truediv__(self, path):
        return self.folder / path

    def attempt(self, script, online=False, seconds=900):
        return attempt("unshare", *([] if online else ["--net"]), "--mount", "--pid", "--fork", "--kill-child",
                       "sh", "-ec", self.mounts + ENTER, self.folder, *CLEAN, "sh", "-ec", script, seconds=seconds)

    def sh(self, script, online=False):
        return output_of(self.attempt(script, online))

    def install(self, *packages):
        return self.sh(f"apt-get update -qq; apt-get install -y -qq --no-install-recommends {' '.join(packages)}",
                       online=True)

    def add_release(self, package, version=None):
        """Puts the package in the root, as it is or as another version, and gives its path there."""
        path = f"srv/{version or 'built'}.deb"
        if version is None:
            shutil.copy(package, self / path)
        else:
            unpacked = self / f"tmp/unpacked-{version}"
            run("dpkg-deb", "--raw-extract", package, unpacked)
            control = unpacked / "DEBIAN/control"
            control.write_text(re.sub(r"(?m)^Version: .*", f"Version: {version}", control.read_text()))
            run("dpkg-deb", "-Znone", "--build", unpacked, self / path)
        return "/" + path


class Builder(Root):
    """A root with a checkout, and an ordinary user who may use sudo.

    The checkout is at /src, as in the Dockerfile, so that all builds for one release and processor share their objects.
    """

    def __init__(self, archive, folder, checkout, ccache):
        super().__init__(archive, folder)
        self.warnings = []
        shutil.move(checkout, self / "src")
        self.install("sudo", "passwd")
        self.sh("""useradd --create-home user; chown -R user: /src; mkdir /var/cache/ccache
            echo 'user ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/user""")
        self.mounts = f'mount --bind "{ccache}" "$0/var/cache/ccache"\n'

    def command(self, words, **variables):
        """Runs it in the checkout as the user, notes the compiler's warnings, and gives its standard output."""
        settings = " ".join(f"{name}={value}" for name, value in variables.items())
        done = self.attempt("chown -R user: /var/cache/ccache; cd /src; "
                            "exec setpriv --reuid user --regid user --init-groups env HOME=/home/user "
                            f"PATH=/usr/local/bin:/usr/bin CCACHE_DIR=/var/cache/ccache {settings} {words}",
                            online=True, seconds=7200)
        self.warnings += re.findall(r"(?m)^.* warning: .*\[-W.*\]$", done.stdout + done.stderr)
        return output_of(done)

    def package(self, kind=""):
        return self / self.command(f"scripts/package {kind}").strip().lstrip("/")
