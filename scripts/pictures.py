"""Draws the gallery's thumbnails and the README's animation from real runs.

    .venv/bin/python scripts/pictures.py [EXAMPLE ...]

Without names it draws every thumbnail, and the animation.
"""

import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageChops, ImageOps
from PIL.ImageQt import fromqimage

import plastica
from plastica.core.results.figures.look import usual_look
from plastica.core.verification.examples import Example, example, examples
from plastica.widgets.results import pictures, saving
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.start_page import THUMBNAIL
from plastica.widgets.viewport import scenes

COLLAPSE = "vogel-six-storey"
ANIMATION = Path(__file__).resolve().parent.parent / "docs" / "images" / "collapse.gif"


def thumbnail(shipped: Example, results: plastica.Results) -> None:
    """The picture that the window first shows, without its words; of a specimen in a uniform state, its curve."""
    record = RunRecord.of(results)
    with closing(pictures.Studio(record.model, (760, 520))) as studio:
        look = replace(usual_look(record.model, record.mesh), extremes=False, hinges=False)
        if record.modes and record.modes[-1].stage == len(record.model.stages):
            scene = scenes.mode_scene(record, len(record.modes) - 1, 0, 1)
        else:
            scene = scenes.step_scene(record, len(record.steps), look)
        picture = fromqimage(studio.picture(replace(scene, is_bare=True))).convert("RGB")
    picture.paste("white", (0, picture.height - 84, 84, picture.height))  # the axes
    if (scale := scene.figure.scale) and scale.low == scale.high and len(record.steps) > 1:
        path = pictures.path_plot(record, (330, 210))
        picture = fromqimage(path.plot.grab().toImage()).convert("RGB")
    drawn = picture.crop(ImageChops.invert(picture).getbbox())
    size = (3 * THUMBNAIL.width() // 2, 3 * THUMBNAIL.height() // 2)
    fitted = ImageOps.pad(drawn, (size[0] - 16, size[1] - 16), Image.Resampling.LANCZOS, "white")
    shipped.thumbnail.parent.mkdir(exist_ok=True)
    ImageOps.expand(fitted, 8, "white").quantize(128, Image.Quantize.MAXCOVERAGE).save(
        shipped.thumbnail, optimize=True
    )


def animation() -> None:
    tables = plastica.load(example(COLLAPSE).path).to_dict()
    sway = next(each for each in tables["monitors"].values() if each["quantity"] == "ux")
    tables["stages"] = [
        {"control": "displacement", "at": sway["at"], "dof": "ux", "target": "0.6 m", "steps": 60}
    ]
    results = plastica.solve(plastica.build(**tables))
    saving.save_animation(
        pictures.frames(results, None, (960, 480), with_path=True, extremes=False), ANIMATION
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or examples():
        thumbnail(example(name), plastica.solve(plastica.load(example(name).path)))
    if not sys.argv[1:]:
        animation()
