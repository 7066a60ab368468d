"""A draft saves time, and never changes what is kept."""

import errno
import os
from hashlib import sha256
from random import Random

import pytest
from django.core.files import File

from recordkeeping import drafts
from settlement.intake.kind import Options
from settlement.intake.store import receive

pytestmark = pytest.mark.django_db

CONTENT = Random(1).randbytes(10_000)


@pytest.fixture
def source(tmp_path, settings, monkeypatch):
    settings.MEDIA_ROOT = tmp_path / "files"
    settings.MEDIA_ROOT.mkdir()
    for name, size in ("LARGE_BYTES", 999), ("STEP_BYTES", 3000):
        monkeypatch.setattr(drafts, name, size)
    (path := tmp_path / "calls.csv").write_bytes(CONTENT)
    return path


def stored(source):
    return {path.name: path.read_bytes() for path in (source.parent / "files").rglob("*") if path.is_file()}


def received(source):
    with source.open("rb") as stream:
        return receive(File(stream, source.name), channel="command", options=Options())


def made():
    [making] = drafts._under_way.values()
    return making.result()


def test_the_draft_is_what_is_kept_and_a_second_of_the_same_bytes_is_dropped(source):
    with drafts.drafting(source):
        inode = made().path.stat().st_ino
        first = received(source)
    with drafts.drafting(source):
        second = received(source)
    assert stored(source) == {sha256(CONTENT).hexdigest(): CONTENT}
    assert os.fstat(first.file.fileno()).st_ino == inode and second.file.name == first.file.name
    first.file.close()


def test_a_file_that_has_changed_since_is_kept_as_it_now_is(source):
    with drafts.drafting(source):
        made()
        source.write_bytes(changed := CONTENT[::-1])
        os.utime(source, (1, 1))
        assert received(source).sha256 == sha256(changed).hexdigest()
    assert list(stored(source).values()) == [changed]


def test_a_draft_that_nobody_takes_is_removed(source):
    with pytest.raises(KeyboardInterrupt), drafts.drafting(source):
        made()
        raise KeyboardInterrupt
    assert stored(source) == {}


@pytest.mark.parametrize(("call", "fault"), [("sendfile", errno.ENOTSOCK), ("fsync", errno.EIO)])
def test_without_a_sound_draft_the_file_is_kept_in_the_usual_way(source, monkeypatch, call, fault):
    def fail(*_):
        monkeypatch.setattr(os, call, usual)
        raise OSError(fault, os.strerror(fault))

    usual = getattr(os, call)
    monkeypatch.setattr(os, call, fail)
    with drafts.drafting(source):
        with pytest.raises(OSError, match=os.strerror(fault)):
            made()
        received(source)
    assert stored(source) == {sha256(CONTENT).hexdigest(): CONTENT}
