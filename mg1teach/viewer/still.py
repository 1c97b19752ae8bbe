"""What a saved notebook keeps of an explorer: one picture with its sentence written below."""

import base64
import io
from typing import Any

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont, ImageOps

from mg1teach.viewer.settings import house_style
from mg1teach.viewer.style import GREY, INK, WIDTH

STILL = "A still picture. For its controls, run this cell in a Jupyter that has anywidget."


def still_bundle(
    image: Image.Image, sentence: str, description: str, *, movable: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the display data and its metadata. The plain text is what nbval compares."""
    page = _captioned(image, sentence, image.width // 62, INK)
    if movable:
        page = _captioned(page, STILL, image.width // 84, GREY)
    data = {"image/png": png_text(page), "text/plain": sentence}
    return data, {"image/png": {"alt": f"{description} {sentence}", "width": WIDTH}}


def png_text(image: Image.Image) -> str:
    """Write a picture as a small PNG file, in base 64."""
    buffer = io.BytesIO()
    image.quantize(255, Image.Quantize.MAXCOVERAGE).save(buffer, "png")
    return base64.b64encode(buffer.getvalue()).decode()


def _captioned(image: Image.Image, text: str, size: int, colour: str) -> Image.Image:
    with house_style():
        font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), size)
    margin, leading, lines = image.width // 62, size * 7 // 5, [""]
    for word in text.split():
        if font.getlength(lines[-1] + word) > image.width - 2 * margin:
            lines.append("")
        lines[-1] += word + " "
    page = ImageOps.expand(image, (0, 0, 0, leading * len(lines) + size // 2), fill="white")
    for row, line in enumerate(lines):
        top = image.height + size // 4 + row * leading
        ImageDraw.Draw(page).text((margin, top), line, colour, font)
    return page
