import json
import socket
import subprocess
import sys
import urllib.error
import urllib.request
import zipfile
from urllib.parse import urlsplit

import pytest
from helpers.notebooks import ROOT
from helpers.server import qcourse

from course.cli import main
from course.content import FOLDERS, content_files, lessons


def get(link, path, *, token=True):
    parts = urlsplit(link)
    url = parts._replace(path=path, query=parts.query if token else "").geturl()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=60) as reply:
        return json.load(reply)


def test_list_shows_every_lesson(capsys):
    assert main(["list"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == len(lessons(ROOT))
    assert lines[0].split(maxsplit=1) == ["00-start-here", "Start here"]


def test_a_port_that_cannot_be_used_is_explained(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--dir", str(tmp_path), "--port", str(port)]) == 1
    assert f"port {port} cannot be used" in capsys.readouterr().err
    assert main(["start", "--dir", str(tmp_path), "--port", "70000"]) == 1
    assert "70000" in capsys.readouterr().err


def test_the_users_own_jupyter_settings_change_neither_the_token_nor_the_kernel(tmp_path):
    spec = tmp_path / "other" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text('{"argv": ["elsewhere"], "display_name": "x", "language": "python"}')
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "jupyter_server_config.json").write_text(
        '{"IdentityProvider": {"token": ""}, "ServerApp": {"ip": "127.0.0.2", "token": ""}}'
    )
    with qcourse(tmp_path, "--dir", "work", JUPYTER_PATH=str(tmp_path / "other")) as link:
        assert urlsplit(link).hostname == "127.0.0.1"
        with pytest.raises(urllib.error.HTTPError, match="403"):
            get(link, "/api/contents", token=False)
        kernels = get(link, "/api/kernelspecs")["kernelspecs"]
        assert kernels["python3"]["spec"]["argv"][0] == sys.executable


def test_the_wheel_carries_the_course_and_opens_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert list(content_files(site / "course" / "material")) == list(content_files(ROOT))
    (site / "course" / "material" / "notebooks" / "from-the-wheel.txt").write_text("yes")

    with qcourse(tmp_path, "start", "--dir", "work", PYTHONPATH=str(site)) as link:
        assert urlsplit(link).path == "/lab/tree/notebooks/00-start-here.ipynb"
        assert sorted(x["name"] for x in get(link, "/api/contents")["content"]) == sorted(FOLDERS)
        assert get(link, "/api/contents/notebooks/from-the-wheel.txt")["content"] == "yes"
