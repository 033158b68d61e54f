"""The lines of a drawing, as lists of points in the slope's units."""

import io
import logging
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from ezdxf import path as paths
from ezdxf import recover, units
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from slopecal.files.models.draft import Draft, one_line
from slopecal.files.models.record import damaged
from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError

MOST_MEGABYTES = 30
MOST_ENTITIES = 50_000
_MOST_POINTS = 200_000
_DEEPEST_BLOCK = 8
_LARGEST = 1e12
_BINARY_MARK = b"AutoCAD Binary DXF"
_NEWEST_VERSION = "AC1032"
_STRAIGHT = ("LINE", "LWPOLYLINE", "POLYLINE")
_CURVED = ("ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_ANNOTATIONS = (
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER"),
    *("MLEADER", "POINT", "VIEWPORT"),
)
#: Straight pieces to a curve of up to a quarter turn, which then strays by 0.12 % of its radius.
_PIECES = 16
#: A drawing with no units that is wider than this is taken to be in millimetres.
_WIDEST_IN_METRES = 5000.0
_US_UNITS = (units.InsertUnits.Inches, units.InsertUnits.Feet, units.InsertUnits.Yards)
_SI_UNITS = (units.InsertUnits.Millimeters, units.InsertUnits.Centimeters, units.InsertUnits.Meters)
_SURVEY_FEET = 21


class Stroke(NamedTuple):
    """A line on a layer of the drawing. A closed one ends at its first point."""

    layer: str
    points: Floats
    is_hatch: bool = False


def read_strokes(content: bytes, draft: Draft) -> list[Stroke]:
    """The visible lines of model space. It also sets the draft's units."""
    if len(content) > MOST_MEGABYTES * 1_000_000:
        raise InputError(f"is over the limit of {MOST_MEGABYTES} MB; export the section alone")
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        drawing = _open(content, draft)
        with np.errstate(all="ignore"):
            strokes = _Collector(drawing, draft).strokes()
        code = int(drawing.header.get("$INSUNITS", 0))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # ezdxf meets a damaged file with errors of every kind
        raise damaged(f"it is not a readable DXF: {error}") from None
    finally:
        logger.setLevel(level)
    if not strokes:
        raise InputError("has no lines in model space, so there is nothing to import")
    return _in_slope_units(_in_plane(strokes, draft), code, draft)


def _open(content: bytes, draft: Draft) -> Drawing:
    if content.startswith(_BINARY_MARK):
        drawing = Drawing.load(binary_tags_loader(content))
    else:
        # The library would read what there is of a file that was cut short.
        if not content.rstrip(b" \t\r\n\0\x1a").endswith(b"EOF"):
            raise damaged("it does not end with EOF, as a DXF does")
        tidy = b"\n".join(line.rstrip() for line in content.splitlines())
        drawing, auditor = recover.read(io.BytesIO(tidy))
        if auditor.has_errors:
            raise damaged(auditor.errors[0].message)
        if auditor.has_fixes:
            draft.adjust("the drawing had faults, which were repaired; check that no zone is lost")
    if (drawing.loaded_dxfversion or "") > _NEWEST_VERSION:
        raise InputError("is of a newer DXF version than that of 2018; save it as DXF 2018")
    return drawing


class _Collector:
    """Walks through model space and its blocks, within limits."""

    def __init__(self, drawing: Drawing, draft: Draft) -> None:
        self._drawing = drawing
        self._draft = draft
        self._hidden = {
            layer.dxf.name.casefold()
            for layer in drawing.layers
            if layer.is_off() or layer.is_frozen()
        }
        self._entities = self._points = 0
        self._skipped: Counter[tuple[str, str]] = Counter()

    def strokes(self) -> list[Stroke]:
        strokes = list(self._walk(self._drawing.modelspace(), "0", depth=0))
        for (layer, what), count in self._skipped.items():
            self._draft.leave_out(f"{count} {what} on the layer {layer}")
        return strokes

    def _walk(self, entities: Any, block_layer: str, depth: int) -> Iterator[Stroke]:
        for entity in entities:
            self._entities += 1
            if self._entities > MOST_ENTITIES or depth > _DEEPEST_BLOCK:
                raise InputError("has too many entities or nested blocks; export the section alone")
            kind = entity.dxftype()
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            layer = block_layer if layer == "0" else one_line(layer)
            if kind in _ANNOTATIONS:
                continue
            if layer.casefold() in self._hidden:
                self._skipped[layer, f"hidden {kind}"] += 1
            elif kind == "INSERT" and entity.mcount > 1:
                self._skipped[layer, "array of blocks"] += 1
            elif kind == "INSERT":
                yield from self._walk(entity.virtual_entities(), layer, depth + 1)
            elif kind == "HATCH":
                yield from (
                    self._stroke(p, layer, True) for p in paths.from_hatch(entity) if len(p)
                )
            elif kind in _STRAIGHT + _CURVED and not _is_mesh(entity):
                if len(path := paths.make_path(entity)):
                    yield self._stroke(path, layer, False)
            else:
                self._skipped[layer, kind] += 1

    def _stroke(self, path: paths.Path, layer: str, is_hatch: bool) -> Stroke:
        corners = np.array([vertex.xyz for vertex in path.control_vertices()])
        if not np.all(np.abs(corners) < _LARGEST):
            raise damaged(f"a point on the layer {layer} is not a usable number")
        if path.has_curves:
            if not is_hatch:
                self._draft.adjust(f"the curves on the layer {layer} are cut into straight pieces")
            # With so large a distance, each curve gets just the least number of pieces.
            corners = np.array([vertex.xyz for vertex in path.flattening(_LARGEST, _PIECES)])
        self._points += len(corners)
        if self._points > _MOST_POINTS:
            raise InputError(f"has over {_MOST_POINTS:,} points; export the section alone")
        return Stroke(layer, corners, is_hatch)


def _is_mesh(entity: Any) -> bool:
    return entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)


def _in_plane(strokes: list[Stroke], draft: Draft) -> list[Stroke]:
    """Keep x and y, or x and z for a section that was drawn upright."""
    _, height, depth = np.ptp(np.concatenate([stroke.points for stroke in strokes]), axis=0)
    axes = [0, 1]
    if height < 1e-9 * depth:
        draft.adjust("the section is drawn in the x-z plane, so z is taken as up")
        axes = [0, 2]
    elif depth > 1e-6 * height:
        draft.adjust("the drawing is not flat, and its z is ignored")
    return [stroke._replace(points=stroke.points[:, axes]) for stroke in strokes]


def _in_slope_units(strokes: list[Stroke], code: int, draft: Draft) -> list[Stroke]:
    width = float(np.ptp(np.concatenate([stroke.points for stroke in strokes])[:, 0]))
    is_us = code in (*_US_UNITS, _SURVEY_FEET)
    if code == _SURVEY_FEET:
        scale = 1.0
    elif code in _US_UNITS + _SI_UNITS:
        scale = units.conversion_factor(code, units.FT if is_us else units.M)
    else:
        scale = 0.001 if width > _WIDEST_IN_METRES else 1.0
        word = "metres" if scale == 1 else "millimetres"
        draft.guess(f"the drawing states no usual unit, and is taken to be in {word}")
    unit = "ft" if is_us else "m"
    # Templates often say millimetres or metres, whatever was drawn in them.
    if not is_us and scale == 0.001 and width * scale < 1:
        draft.guess(
            "the drawing says millimetres, but is so small that it is taken to be in metres"
        )
        scale = 1.0
    elif not is_us and scale == 1 and width > _WIDEST_IN_METRES:
        draft.guess("the drawing says metres, but is so wide that it is taken to be in millimetres")
        scale = 0.001
    if abs(scale - 1) > 1e-9:
        draft.adjust(
            f"lengths are converted to {unit}: the drawing is {width * scale:.4g} {unit} wide"
        )
    draft.tables["units"] = "us" if is_us else "si"
    return [stroke._replace(points=stroke.points * scale) for stroke in strokes]
