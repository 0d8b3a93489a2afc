"""What is asked to be drawn, and what a folder of pictures then holds."""

from typing import Literal, NamedTuple

from platecal.cfd.fields.region import Region
from platecal.cfd.fields.residence import Residence
from platecal.cfd.records import Record
from platecal.inputs.files import file_stem

INDEX_NAME = "index.json"


class PictureRequest(NamedTuple):
    """A solved region to draw, with the plate's name and the conditions for its heading."""

    name: str
    conditions: str
    region: Region

    @property
    def paraview_name(self) -> str:
        """The file name of its fields for ParaView."""
        return f"{file_stem(self.name)}.vtu"


class Picture(Record):
    """One PNG file: the view that it shows, its caption, and the plates in it."""

    file: str
    view: str
    title: str
    caption: str
    plates: tuple[str, ...]


class PicturedPoint(Record):
    """The one point of a plate that is pictured."""

    plate: str
    conditions: str
    paraview: str | None
    residence: tuple[Residence, ...]


class PictureIndex(Record):
    """The contents of pictures/index.json."""

    format_version: Literal[1] = 1
    pictures: tuple[Picture, ...] = ()
    points: tuple[PicturedPoint, ...] = ()
    # The flow that all plates share, in words. Earlier releases had one for each plate.
    flow: str = ""
    # Why something is missing.
    problems: tuple[str, ...] = ()
