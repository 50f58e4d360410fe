"""Pictures, plots and animations as files."""

import io
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph
from PySide6.QtCore import QBuffer, QIODevice, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from plastica.core.base.errors import PlasticaError, Problem
from plastica.core.base.files import write_atomically
from plastica.core.base.messages import Message
from plastica.widgets.theme import PAPER

FRAMES_PER_SECOND = 15
MOST_FRAMES = 120
GIF_COLOURS = 200
LAST_FRAME_SECONDS = 2


def check_suffix(path: Path, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise PlasticaError(
            Problem(
                "this kind of file cannot be made.",
                Message("End its name with {suffixes}.", suffixes=" or ".join(suffixes)),
                file=str(path),
            )
        )
    return path.suffix.lower()


def png_of(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def save_picture(image: QImage, path: Path) -> None:
    check_suffix(path, ".png")
    write_atomically(path, png_of(image))


def save_plot(plot: pyqtgraph.PlotWidget, path: Path) -> None:
    """As vectors with real text, or as a picture at twice the size."""
    source = QRectF(plot.viewRect())
    buffer = QBuffer()
    if check_suffix(path, ".svg", ".png") == ".svg":
        device: Any = QSvgGenerator()
        device.setOutputDevice(buffer)
        device.setSize(plot.size())
        device.setViewBox(plot.rect())
        device.setResolution(plot.logicalDpiX())
    else:
        device = QImage(2 * plot.size(), QImage.Format.Format_RGB32)
    items = [each for each in plot.scene().items() if hasattr(each, "setExportMode")]
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        target = QRectF(0, 0, device.width(), device.height())
        painter.fillRect(target, PAPER)
        for item in items:
            item.setExportMode(
                True,
                {
                    "antialias": True,
                    "painter": painter,
                    "resolutionScale": target.width() / source.width(),
                },
            )
        try:
            plot.scene().render(painter, target, source)
        finally:
            for item in items:
                item.setExportMode(False)
    write_atomically(
        path, png_of(device) if isinstance(device, QImage) else bytes(buffer.data().data())
    )


def frame_steps(count: int, most: int = MOST_FRAMES) -> list[int]:
    """From the first step to the last, evenly."""
    return np.unique(np.linspace(1, count, min(count, most)).round().astype(int)).tolist()


def side_by_side(images: Sequence[QImage], is_stacked: bool = False) -> QImage:
    """Each scaled to the first one's height, or when stacked to its width."""
    first = images[0]
    smooth = pyqtgraph.QtCore.Qt.TransformationMode.SmoothTransformation
    parts = [
        each.scaledToWidth(first.width(), smooth)
        if is_stacked
        else each.scaledToHeight(first.height(), smooth)
        for each in images
    ]
    ends = np.cumsum(
        [0, *(each.height() if is_stacked else each.width() for each in parts)]
    ).tolist()
    width, height = (first.width(), ends[-1]) if is_stacked else (ends[-1], first.height())
    whole = QImage(width, height, QImage.Format.Format_RGB32)
    with QPainter(whole) as painter:
        for part, start in zip(parts, ends, strict=False):
            part.setDevicePixelRatio(1)
            painter.drawImage(start * (not is_stacked), start * is_stacked, part)
    return whole


def _pixels(image: QImage) -> Any:
    """(height, width, 3), both even, as video needs."""
    rgb = image.convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = np.frombuffer(rgb.constBits(), np.uint8).reshape(rgb.height(), rgb.width(), 4)
    return pixels[: rgb.height() // 2 * 2, : rgb.width() // 2 * 2, :3].copy()


def save_animation(frames: Iterable[QImage], path: Path) -> None:
    """A GIF or an MP4, by the suffix. The last frame is held for a moment."""
    encode = _gif if check_suffix(path, ".gif", ".mp4") == ".gif" else _mp4
    content = io.BytesIO()
    encode(map(_pixels, frames), content)
    write_atomically(path, content.getvalue())


def _gif(frames: Iterable[Any], content: io.BytesIO) -> None:
    """One palette serves all the frames, so that what stands still neither flickers nor is stored again."""
    from PIL import Image
    from scipy.spatial import KDTree

    packed = [(each.shape, zlib.compress(each.tobytes(), 1)) for each in frames]

    def unpacked(frames: list[tuple[Any, bytes]]) -> Iterator[Any]:
        return (
            np.frombuffer(zlib.decompress(data), np.uint8).reshape(shape) for shape, data in frames
        )

    sample = np.vstack(
        [each.reshape(-1, 1, 3) for each in unpacked(packed[:: -1 - len(packed) // 4])]
    )
    palette = Image.fromarray(sample).quantize(GIF_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette()
    colours = np.array([PAPER.getRgb()[:3], *np.reshape(palette, (-1, 3))], dtype=np.uint8)  # type: ignore[index,arg-type]
    tree = KDTree(colours)
    index = np.full(1 << 24, 255, dtype=np.uint8)
    pictures = []
    for pixels in unpacked(packed):  # Pillow's own look-up is too coarse to keep the paper white
        keys = pixels @ np.array([1 << 16, 1 << 8, 1])
        new = np.unique(keys[index[keys] == 255])
        index[new] = tree.query(new[:, None] >> [16, 8, 0] & 255)[1]
        pictures.append(Image.fromarray(index[keys]))
        pictures[-1].putpalette(colours.tobytes())
    durations = [1000 // FRAMES_PER_SECOND] * (len(pictures) - 1) + [1000 * LAST_FRAME_SECONDS]
    pictures[0].save(
        content,
        "GIF",
        save_all=True,
        append_images=pictures[1:],
        duration=durations,
        loop=0,
        optimize=True,
    )


def _mp4(frames: Iterable[Any], content: io.BytesIO) -> None:
    try:
        import av
    except ImportError:
        raise PlasticaError(
            "MP4 needs the package `av`.", fix="Install it with `pip install av`, or save a GIF."
        ) from None
    with av.open(content, "w", format="mp4") as container:
        stream = container.add_stream("h264", rate=FRAMES_PER_SECOND)
        for count, pixels in enumerate(frames):
            if not count:
                stream.height, stream.width = pixels.shape[:2]
                stream.pix_fmt = "yuv420p"
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
        for _ in range(FRAMES_PER_SECOND * LAST_FRAME_SECONDS):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
        container.mux(stream.encode())
