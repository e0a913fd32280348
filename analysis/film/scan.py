"""A scanned picture, as a viewer shows it."""

import warnings
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter, ImageOps, ImageStat

from ...daq.errors import InputError
from ...daq.files import plain_errors

MAX_PIXELS = 80_000_000
_MIN_SIDE = 32
_MIN_DPI = 100  # 72 and 96 are what programs write when they do not know
_DITHER = 1.4  # pixels of blur that turn dots into grey
_INCH = 0.0254  # m

Pixel = tuple[float, float]
"""x and y from the top left. The centre of the first pixel is (0, 0)."""


@dataclass(frozen=True, eq=False)
class Scan:
    """A picture of film or paper."""

    pixels: NDArray[np.uint8]
    """By row, column and colour. A grey scan has one colour, any other has three."""
    path: Path | None = None
    resolution: float | None = None
    """Pixels a metre, if the file says."""
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What to call the scan in a message."""
        return self.path.name if self.path else "the scan"

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        return self.pixels.shape[1], self.pixels.shape[0]


def load_scan(path: str | PathLike[str]) -> Scan:
    """Read a PNG, JPEG or TIFF file."""
    path = Path(path)
    with plain_errors("read", path), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of sizes, which are checked here, and of odd tags
        try:
            image = Image.open(file, formats=["PNG", "JPEG", "TIFF"])
            _check_size(path, *image.size)
            pages, resolution = getattr(image, "n_frames", 1), _resolution(image)
            ImageOps.exif_transpose(image, in_place=True)
            pixels = _eight_bits(image)
        except InputError:
            raise
        except Image.DecompressionBombError as error:
            raise InputError(_too_large(path, "has far too many pixels")) from error
        except Image.UnidentifiedImageError as error:
            raise InputError(
                f"{path} is not a PNG, JPEG or TIFF picture. Save the scan as one of these."
            ) from error
        except Exception as error:  # Pillow's decoders raise many kinds for a spoiled file
            raise InputError(f"{path} is damaged ({error}). Copy or scan it again.") from error
    several = f"{path.name} holds {pages} pictures. Only the first was read."
    return Scan(np.atleast_3d(pixels), path, resolution, (several,) if pages > 1 else ())


def _check_size(path: Path, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(_too_large(path, f"is {width} × {height} pixels"))
    if min(width, height) < _MIN_SIDE:
        raise InputError(f"{path} is only {width} × {height} pixels. Scan it more finely.")


def _too_large(path: Path, size: str) -> str:
    return (
        f"{path} {size}, and the limit is {MAX_PIXELS // 1_000_000} megapixels. "
        "Crop it, or scan it at a lower resolution."
    )


def _resolution(image: Image.Image) -> float | None:
    across, down = map(float, image.info.get("dpi", (0, 0)))
    if across < _MIN_DPI and not image.info.get("jfif_unit"):
        across = down = 0.0
    return across / _INCH if across >= _MIN_DPI and abs(across - down) < 0.5 else None


def _eight_bits(image: Image.Image) -> NDArray[np.uint8]:
    if image.mode.startswith(("I", "F")):  # Pillow's own conversion would clip at 255
        levels = np.nan_to_num(np.array(image, np.float32), copy=False, posinf=0, neginf=0)
        levels -= levels.min()
        levels *= 255 / (levels.max() or 1)
        return levels.round().astype(np.uint8)
    if image.has_transparency_data:
        image = _backed(image.convert("RGBA"))
    mode = "L" if image.mode in ("1", "L") else "RGB"
    image = image if image.mode == mode else image.convert(mode)
    if image.getcolors(2):  # black and white, in which any grey is a pattern of dots
        image = image.filter(ImageFilter.GaussianBlur(_DITHER))
    return np.asarray(image)


def _backed(image: Image.Image) -> Image.Image:
    """Lay a picture on white, or on black if it is only light lines on nothing."""
    cover = image.getchannel("A")
    sparse = 0 < ImageStat.Stat(cover).mean[0] < 0.1 * 255
    lines = sparse and ImageStat.Stat(image.convert("L"), cover).median[0] > 200
    return Image.alpha_composite(
        Image.new("RGBA", image.size, "black" if lines else "white"), image
    )
