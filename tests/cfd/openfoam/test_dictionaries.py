"""The cached writer and the direct reader, against foamlib on whole files."""

import numpy as np
import pytest
from foamlib import FoamFieldFile, FoamFile

from platecal.cfd.openfoam.dictionaries import (
    DIMENSIONS,
    copy_as_mass_flux,
    fixed,
    read_field,
    write_dictionary,
    write_field,
)


def test_recurring_entries_are_written_as_foamlib_writes_a_whole_file(tmp_path):
    header = {"version": 2.0, "format": "ascii", "class": "dictionary", "object": "file"}
    # 1, 1.0 and True are equal in Python, but not to OpenFOAM.
    for value in (1, 1.0, True, [1, 2.5], {"inner": {"word": "a"}}, 1):
        entries = {"first": value, '"(U|k)"': {"tolerance": 1e-12}}
        write_dictionary(tmp_path / "file", entries)
        expected = FoamFile.dumps({"FoamFile": header} | entries)
        assert (tmp_path / "file").read_bytes() == expected + b"\n"


@pytest.mark.parametrize("arch", [b"", b' arch "LSB;label=32;scalar=64";'])
@pytest.mark.parametrize(("name", "components"), [("U", (3,)), ("p", ())])
def test_a_field_is_read_back_to_the_last_bit(tmp_path, name, components, arch):
    shape, path, random = (5, 7, 100), tmp_path / name, np.random.default_rng(0)
    for _ in range(2):
        values, wall = random.normal(size=shape + components), random.normal(size=(35, *components))
        write_field(path, values, {"wall": fixed(wall)})
        path.write_bytes(path.read_bytes().replace(b"binary;", b"binary;" + arch, 1))
        assert np.array_equal(read_field(path, shape), values)
        assert np.array_equal(FoamFieldFile(path)["boundaryField", "wall", "value"], wall)


def test_a_field_is_written_as_foamlib_writes_it(tmp_path):
    random = np.random.default_rng(0)
    cells, inlet, wall = (random.normal(size=(count, 3)) for count in (20, 5, 4))
    patches = {"inlet": fixed(inlet), "side": fixed([0.0, 1.0, 0.0]), "wall": fixed(wall)}
    write_field(tmp_path / "U", cells, patches)
    whole = {
        "FoamFile": {"version": 2.0, "format": "binary", "class": "volVectorField", "object": "U"},
        "dimensions": FoamFile.DimensionSet(*DIMENSIONS["U"]),
        "internalField": cells,
        "boundaryField": patches,
    }
    assert (tmp_path / "U").read_bytes() == FoamFile.dumps(whole) + b"\n"


def test_a_mass_flux_keeps_the_values_of_the_volume_flux(tmp_path):
    values = np.random.default_rng(0).normal(size=50)
    write_field(tmp_path / "phi", values, {}, "nut")
    copy_as_mass_flux(tmp_path / "phi", tmp_path / "copy")
    copy = FoamFieldFile(tmp_path / "copy")
    assert list(copy.dimensions) == DIMENSIONS["mass flux"]
    assert np.array_equal(copy.internal_field, values)
