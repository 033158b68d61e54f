"""Read the members of a zip file in memory, within a limit."""

import io
import zipfile
import zlib

from slopecal.files.models.record import damaged
from slopecal.stability.model.inputs import InputError

MOST_MEGABYTES = 100
MOST_UNPACKED_MEGABYTES = 200
MOST_MEMBERS = 10_000

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError)
#: An unknown version or method, a password, and a name or an offset that makes no sense.
_HEADER_FAULTS = (NotImplementedError, RuntimeError, ValueError)


class Archive:
    """A zip file. In `names`, folders are separated by "/" whichever slash the file has."""

    def __init__(self, content: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (*_ZIP_FAULTS, *_HEADER_FAULTS):
            raise damaged("it is not a whole zip archive") from None
        members = self._zip.infolist()
        if len(members) > MOST_MEMBERS:
            raise InputError(f"holds over the limit of {MOST_MEMBERS:,} files; split the project")
        if sum(member.file_size for member in members) > MOST_UNPACKED_MEGABYTES * 1_000_000:
            raise InputError(
                f"unpacks to over the limit of {MOST_UNPACKED_MEGABYTES} MB; save it without its "
                "results, or with fewer scenarios"
            )
        self._members = {member.filename.replace("\\", "/"): member for member in members}
        self.names = list(self._members)

    def read(self, name: str) -> bytes:
        """A member's content. No more is unpacked than its header declares."""
        member = self._members[name]
        # Only deflate can be stopped at a given size, and the programs use nothing else.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(f"{name} is packed in an unusual way")
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)
        except (*_ZIP_FAULTS, *_HEADER_FAULTS):
            raise damaged(f"{name} cannot be unpacked") from None
