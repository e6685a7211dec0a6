"""NumPy's files, pictures, TIFF stacks and NIfTI volumes."""

import gzip
import io
import struct
import zipfile

import imageio.v3 as imageio
import nibabel
import numpy as np
import PIL.Image
import pytest
import tifffile
from diagram_checks import assert_same_diagrams
from file_tools import bars_of, quietly, read
from PIL import Image
from scipy.spatial.distance import squareform
from unfused import pdist

import mv_backend as mv
from mv_backend.inputs.arrays import in_memory

RNG = np.random.default_rng(0)
GREY = RNG.integers(0, 256, (20, 24), np.uint8)
VOLUME = RNG.integers(0, 60000, (6, 7, 8), np.uint16)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def png(array):
    return imageio.imwrite("<bytes>", array, extension=".png")


def save_tiff(path, array, **options):
    tifffile.imwrite(path, array, **options)


def save_nifti(path, array, zooms=(1, 1, 1), scale=None):
    volume = nibabel.Nifti1Image(array, np.diag([*zooms, 1]))
    if scale:
        volume.header.set_slope_inter(*scale)
    nibabel.save(volume, path)


def test_what_an_array_is_taken_for():
    assert type(quietly(npy(RNG.random((50, 3))))) is mv.Rips
    assert type(quietly(npy(VOLUME))) is mv.Cubical
    for array, kind in [(RNG.random((50, 10)), mv.Rips), (GREY, mv.Cubical), (RNG.random(9), mv.Cubical)]:
        with pytest.warns(UserWarning, match="is read as"):
            assert type(read(npy(array))) is kind
    for shape in [(8, 9), (128, 1000)]:
        with pytest.raises(ValueError, match="points or an image"):
            read(data := npy(RNG.random(shape)))
        assert quietly(data, "image").shape == quietly(data, complex="cubical").shape == shape
        assert (
            quietly(data, "point-cloud").points.shape == quietly(data, complex="rips").points.shape == shape
        )


@pytest.mark.parametrize("array", [RNG.random((200, 50)), RNG.integers(0, 9, (40, 5))])
def test_a_tall_array_is_points(array):
    with pytest.warns(UserWarning, match="is read as points"):
        assert np.array_equal(read(npy(array)).points, array)


@pytest.mark.parametrize(
    "side, box", [(20, np.s_[2:6, 9:15]), (20, np.s_[5:15, 5:15]), (300, np.s_[280:, :9])]
)
def test_a_square_mask_is_no_distance_matrix(side, box):
    mask = np.zeros((side, side), np.uint8)
    mask[box] = 1
    with pytest.warns(UserWarning) as caught:
        assert np.array_equal(read(npy(mask)).array, mask)
    assert ["is read as an image" in str(warning.message) for warning in caught] == [True]


def test_distances_in_an_array():
    expected = mv.persistence(mv.Rips(pdist(GREY), metric="precomputed")).diagrams
    with pytest.raises(ValueError, match="looks like a distance matrix"):
        read(square := npy(squareform(pdist(GREY))))
    assert_same_diagrams(mv.persistence(quietly(square, "distance")).diagrams, expected)
    assert_same_diagrams(mv.persistence(quietly(npy(pdist(GREY)), "upper-distance")).diagrams, expected)


def test_archives(tmp_path):
    np.savez_compressed(path := tmp_path / "a.npz", volume=VOLUME)
    assert np.array_equal(quietly(path).array, VOLUME)
    np.savez(path, volume=VOLUME, other=VOLUME[::-1])
    with pytest.raises(ValueError, match="volume, other"):
        read(path)
    assert np.array_equal(quietly(path, values="other").array, VOLUME[::-1])
    np.savez(path, triangles=[[0, 1, 2]], vertices=np.eye(3))
    assert quietly(path, values="y").values.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    "name, save",
    [
        ("c.npy", np.save),
        ("fortran.npy", lambda path, array: np.save(path, np.asfortranarray(array).astype(">u2"))),
        ("a.tif", save_tiff),
        (
            "big-endian.tif",
            lambda path, array: save_tiff(path, array, byteorder=">", imagej=True, metadata={"axes": "ZYX"}),
        ),
        ("a.nii", save_nifti),
    ],
)
@pytest.mark.parametrize("threshold", [None, 30000])
def test_a_large_array_is_mapped(name, save, threshold, tmp_path, monkeypatch):
    monkeypatch.setattr("mv_backend.files.source.LEAST_MAPPED_BYTES", 100)
    save(tmp_path / name, VOLUME)
    cubical = quietly(tmp_path / name, threshold=threshold)
    assert not in_memory(cubical.array)
    expected = mv.Cubical(np.where(VOLUME > (threshold or np.inf), np.inf, VOLUME))
    assert_same_diagrams(mv.persistence(cubical, 2).diagrams, mv.persistence(expected, 2).diagrams)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["u2", "f4", "f8"])
def test_an_image_of_either_byte_order(order, kind, tmp_path):
    expected, dtype = mv.persistence(mv.Cubical(GREY)).diagrams, np.dtype(kind).newbyteorder(order)
    save_tiff(tmp_path / "a.tif", GREY.astype(kind), byteorder=order)
    save_nifti(tmp_path / "a.nii", GREY.astype(kind))
    for name in ("a.tif", "a.nii"):
        assert_same_diagrams(bars_of(tmp_path / name), expected)
    # The readers of other libraries leave the byte order spelt out.
    assert_same_diagrams(mv.persistence(mv.Cubical(GREY.astype(dtype).view(dtype))).diagrams, expected)


def test_pictures():
    deep = GREY.astype(np.uint16) * 251
    opaque = np.dstack([GREY] * 3 + [np.full_like(GREY, 255)])
    for array, expected in [
        (GREY, GREY),
        (deep, deep),
        (GREY > 99, GREY > 99),
        (opaque, GREY),
        (opaque[..., 2:], GREY),
    ]:
        assert np.array_equal(quietly(png(array)).array, expected)
    Image.fromarray(GREY).convert("P").save(file := io.BytesIO(), "png")
    assert np.array_equal(quietly(file.getvalue()).array, GREY)


def test_colour_and_transparency():
    colours = np.dstack([GREY, GREY[::-1], GREY[:, ::-1]])
    with pytest.warns(UserWarning, match="brightness"):
        found = read(png(colours)).array
    assert np.abs(found - np.asarray(Image.fromarray(colours).convert("L"))).max() < 0.51
    assert np.array_equal(quietly(png(colours), channel=1).array, GREY[::-1])
    with pytest.raises(ValueError, match="no channel 3"):
        read(png(colours), channel=3)
    with pytest.warns(UserWarning, match="transparent"):
        assert np.array_equal(read(png(np.dstack([0 * GREY] * 3 + [GREY]))).array, 255 - GREY)


def test_the_command_computes_an_image(tmp_path):
    (path := tmp_path / "a.png").write_bytes(png(GREY))
    expected = mv.persistence(mv.Cubical(GREY, superlevel=True)).diagrams
    assert_same_diagrams(bars_of(path, "--superlevel"), expected)


@pytest.mark.parametrize(
    "options, spacing",
    [
        ({}, None),
        ({"compression": "zlib", "metadata": None}, None),
        ({"tile": (16, 16), "bigtiff": True}, None),
        ({"imagej": True, "resolution": (4, 2), "metadata": {"axes": "ZYX", "spacing": 3}}, (3, 0.5, 0.25)),
        ({"ome": True, "metadata": {"axes": "ZYX", "PhysicalSizeZ": 3, "PhysicalSizeX": 0.5}}, (3, 1, 0.5)),
        ({"imagej": True}, (1, 1, 1)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*read as the slices")
def test_tiff_stacks(options, spacing, tmp_path):
    save_tiff(path := tmp_path / "a.tif", VOLUME, **options)
    cubical = read(path)
    assert np.array_equal(cubical.array, VOLUME) and cubical.spacing == spacing


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_an_lzw_stack_needs_no_further_library(dtype, tmp_path):
    first, *rest = map(Image.fromarray, VOLUME.astype(dtype))
    first.save(path := tmp_path / "a.tif", compression="tiff_lzw", save_all=True, append_images=rest)
    assert np.array_equal(quietly(path).array, VOLUME.astype(dtype))


def test_tiff_slices_and_channels(tmp_path):
    for layer in VOLUME:
        save_tiff(path := tmp_path / "a.tif", layer, append=True)
    assert np.array_equal(quietly(path).array, VOLUME)
    save_tiff(path, np.stack([VOLUME, VOLUME // 2], axis=1), imagej=True, metadata={"axes": "ZCYX"})
    with pytest.raises(ValueError, match="2 channels"):
        read(path)
    assert np.array_equal(quietly(path, channel=1).array, VOLUME // 2)
    save_tiff(path, np.dstack([VOLUME[0]] * 3), photometric="rgb")
    assert np.array_equal(quietly(path).array, VOLUME[0])


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz"])
def test_nifti(name, tmp_path):
    save_nifti(path := tmp_path / name, VOLUME[..., None], (0.7, 1, 2.5), scale=(-2, 5))
    cubical = quietly(path)
    assert np.array_equal(cubical.array, 5 - 2.0 * VOLUME) and cubical.spacing == (0.7, 1, 2.5)
    save_nifti(path, np.stack([VOLUME, VOLUME // 2], axis=-1))
    with pytest.raises(ValueError, match="2 volumes"):
        read(path)
    assert np.array_equal(quietly(path, channel=1).array, VOLUME // 2)


def boasting_files(folder):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 3}
    )
    yield "a.npy", header.getvalue() + bytes(80)
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as file:
        file.writestr("a.npy", header.getvalue())
    yield "a.npz", archive.getvalue()
    yield "a.png", png(GREY)[:16] + struct.pack(">II", 9000, 9000) + png(GREY)[24:]
    save_nifti(folder / "b.nii", VOLUME)
    for side in (9, 30000):
        data = bytearray((folder / "b.nii").read_bytes())
        data[42:48] = struct.pack("=3h", side, side, side)
        yield from [("a.nii", data), ("a.nii.gz", gzip.compress(data))]
    for compression in (None, "zlib"):
        save_tiff(folder / "b.tif", GREY, compression=compression, metadata=None)
        with tifffile.TiffFile(folder / "b.tif", mode="r+b") as tiff:
            for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
                tiff.pages[0].tags[tag].overwrite(1_000_000, dtype="I")
        yield "a.tif", (folder / "b.tif").read_bytes()


def test_a_header_that_promises_too_much(tmp_path):
    for name, data in boasting_files(tmp_path):
        (tmp_path / name).write_bytes(data)
        with pytest.raises(ValueError, match="the header promises"):
            read(tmp_path / name)


@pytest.mark.parametrize(
    "name, save",
    [
        ("a.npy", np.save),
        ("a.npz", np.savez_compressed),
        ("a.tif", save_tiff),
        ("plain.tif", lambda path, array: save_tiff(path, array, metadata=None, compression="zlib")),
        ("imagej.tif", lambda path, array: save_tiff(path, array, imagej=True, metadata={"axes": "ZYX"})),
        ("a.nii", save_nifti),
        ("a.nii.gz", save_nifti),
        ("a.png", lambda path, array: path.write_bytes(png(array[0]))),
    ],
)
def test_a_truncated_file_never_gives_other_voxels(name, save, tmp_path):
    save(path := tmp_path / name, VOLUME)
    data, whole, refused = path.read_bytes(), np.array(read(path).array), 0
    for length in np.linspace(1, len(data) - 1, 25).astype(int):
        path.write_bytes(data[:length])
        try:
            assert np.array_equal(read(path).array, whole), length
        except ValueError as error:
            refused += str(error).startswith(str(path))
    assert refused > 12


def test_an_array_of_objects_is_not_unpickled():
    with pytest.raises(ValueError, match="real numbers, not object"):
        read(npy(np.array([None, 1])))


@pytest.mark.parametrize("shape", [(1, 40), (20, 30), (600, 600)])
def test_a_one_bit_image_has_the_values_0_and_1(shape, tmp_path):
    """Pillow stores a true pixel as the byte 255."""
    mask = np.random.default_rng(0).random(shape) > 0.5
    PIL.Image.fromarray(mask).save(path := tmp_path / "mask.png")
    expected = mv.persistence(mv.Cubical(mask.astype(float))).diagrams
    assert_same_diagrams(bars_of(path), expected)
    assert_same_diagrams(mv.persistence(mv.Cubical(np.asarray(PIL.Image.open(path)))).diagrams, expected)
