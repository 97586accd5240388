"""Graphics and `loadfunc`, which editors know by name and signature but which do not run.

The shapes are those of an Icon that has them. A leading window argument may always be left out.
"""

from __future__ import annotations

from typing import NoReturn

from icon_runtime.builtins.declaration import (
    KEYWORDS,
    MANY,
    MAYBE,
    BuiltinKeyword,
    Effect,
    Needs,
    Parameter,
    function,
    type_set,
)
from icon_runtime.builtins.keywords import constant
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import IconError

_BOX = "W x y w h"
_FUNCTIONS = {
    "Active": ("", "A window that has an event waiting."),
    "Alert": ("W...", "Rings the bell."),
    "Bg": ("W color...", "Sets or gives the background colour."),
    "Clip": (_BOX + "...", "Confines drawing to a rectangle."),
    "Clone": ("W attribute...", "A new graphics context on the same canvas."),
    "Color": ("W i color...", "Sets or gives a mutable colour."),
    "ColorValue": ("W color...", "The red, green and blue parts of a colour."),
    "CopyArea": ("W1 W2 x1 y1 w h x2 y2...", "Copies a rectangle of pixels."),
    "Couple": ("W1 W2", "A window with the canvas of `W1` and the graphics context of `W2`."),
    "DrawArc": (_BOX + " theta alpha...", "Draws arcs of ellipses."),
    "DrawCircle": ("W x y r theta alpha...", "Draws circles, or arcs of them."),
    "DrawCurve": ("W x y...", "Draws a smooth curve through points."),
    "DrawImage": ("W x y s...", "Draws the picture that a string describes."),
    "DrawLine": ("W x y...", "Draws lines from point to point."),
    "DrawPoint": ("W x y...", "Draws points."),
    "DrawPolygon": ("W x y...", "Draws the outline of a polygon."),
    "DrawRectangle": (_BOX + "...", "Draws the outlines of rectangles."),
    "DrawSegment": ("W x1 y1 x2 y2...", "Draws separate lines between pairs of points."),
    "DrawString": ("W x y s...", "Draws text, without moving the text cursor."),
    "EraseArea": (_BOX + "...", "Fills rectangles with the background colour."),
    "Event": ("W...", "Waits for the next event and gives it."),
    "Fg": ("W color...", "Sets or gives the foreground colour."),
    "FillArc": (_BOX + " theta alpha...", "Draws filled ellipses or wedges."),
    "FillCircle": ("W x y r theta alpha...", "Draws filled circles or wedges."),
    "FillPolygon": ("W x y...", "Draws a filled polygon."),
    "FillRectangle": (_BOX + "...", "Draws filled rectangles."),
    "Font": ("W s...", "Sets or gives the font."),
    "FreeColor": ("W color...", "Releases colours that are no longer in use."),
    "GotoRC": ("W row column...", "Moves the text cursor to a row and column."),
    "GotoXY": ("W x y...", "Moves the text cursor to a pixel."),
    "Lower": ("W...", "Puts a window behind the others."),
    "NewColor": ("W color...", "Allocates a mutable colour."),
    "PaletteChars": ("W palette...", "The characters that name the colours of a palette."),
    "PaletteColor": ("W palette s...", "The colour that a character names in a palette."),
    "PaletteKey": ("W palette color...", "The character of a palette that is nearest to a colour."),
    "Pattern": ("W s...", "Sets the fill pattern."),
    "Pending": ("W x...", "The list of events that are waiting, after adding each `x`."),
    "Pixel": (_BOX + "...", "Generates the colours of the pixels in a rectangle."),
    "QueryPointer": ("W", "Generates the pointer's x and y coordinates."),
    "Raise": ("W...", "Puts a window in front of the others."),
    "ReadImage": ("W s x y palette...", "Draws the picture in a file."),
    "TextWidth": ("W s...", "The width of a string in pixels."),
    "Uncouple": ("W", "Releases a window's binding."),
    "WAttrib": ("W attribute...", "Sets attributes, and generates their values."),
    "WDefault": ("W program option...", "The user's default for a program's option."),
    "WFlush": ("W...", "Sends any drawing that is waiting."),
    "WSync": ("W", "Waits until all drawing is done."),
    "WriteImage": ("W s x y w h...", "Saves a rectangle of pixels in a file."),
}
_GENERATORS = ("Pixel", "QueryPointer", "WAttrib")
_FAILURES = {
    **dict.fromkeys(
        ("Bg", "Color", "ColorValue", "Fg", "NewColor", "PaletteKey"),
        "the colour is unknown or cannot be had",
    ),
    "Active": "no window is open",
    "Font": "there is no such font",
    "Pixel": "the rectangle has no pixels",
    "ReadImage": "the file cannot be read as a picture",
    "WAttrib": "an attribute cannot be read or set",
    "WDefault": "the user has no default for the option",
    "WriteImage": "the file cannot be written",
    "loadfunc": "the function cannot be loaded",
}


def _absent(name: str, signature: str, help: str, feature: str, needs: Needs = Needs.NONE) -> None:
    parameters = [Parameter(p.rstrip("."), rest=p.endswith(".")) for p in signature.split()]

    @function(
        name,
        *parameters,
        results=MANY if name in _GENERATORS else MAYBE,
        failure=_FAILURES.get(name, "the window system cannot do what is asked"),
        types="any",
        effects=Effect.HOST,
        help=help,
        stores=(),
        needs=needs,
        runs=False,
    )
    def refuse(*_: Value) -> NoReturn:
        note = f"{name}() needs {feature}, which icon-run does not have; use Arizona's icon"
        raise IconError(121, note=note)


for _name, (_signature, _help) in _FUNCTIONS.items():
    _absent(_name, _signature, _help, "graphics")
_absent(
    "loadfunc",
    "s1 s2",
    "The C function `s2` from the library `s1`.",
    "dynamic loading",
    Needs.PROCEDURES_BY_NAME,
)

for _code, (_name, _help) in enumerate(
    {
        "lpress": "a press of the left button",
        "mpress": "a press of the middle button",
        "rpress": "a press of the right button",
        "lrelease": "a release of the left button",
        "mrelease": "a release of the middle button",
        "rrelease": "a release of the right button",
        "ldrag": "a drag with the left button",
        "mdrag": "a drag with the middle button",
        "rdrag": "a drag with the right button",
        "resize": "a change in a window's size",
    }.items(),
    start=1,
):
    constant(_name, -_code, f"The event code for {_help}.")

for _name, _types, _assignable, _help in (
    ("window", "file null", True, "The window that graphics functions use by default."),
    ("x", "integer", True, "The pointer's x coordinate at the last event."),
    ("y", "integer", True, "The pointer's y coordinate at the last event."),
    ("row", "integer", True, "The pointer's text row at the last event."),
    ("col", "integer", True, "The pointer's text column at the last event."),
    ("interval", "integer", True, "The milliseconds between the last two events."),
    ("control", "null", False, "Succeeds if the control key was down at the last event."),
    ("shift", "null", False, "Succeeds if the shift key was down at the last event."),
    ("meta", "null", False, "Succeeds if the meta key was down at the last event."),
):
    KEYWORDS[_name] = BuiltinKeyword(
        _name,
        MAYBE,
        type_set(_types),
        Effect.HOST,
        _help,
        lambda: FAIL,
        needs_graphics=True,
        assignable=_assignable,
        failure="the key was not down, or Icon has no graphics"
        if _types == "null"
        else "Icon has no graphics",
    )
