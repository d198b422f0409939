"""FreeCAD as its users run it: a file is imported into a new document, and the top objects are exported.

Colours belong to the graphical interface, so that is started too, with no screen. It has threads, which rule
out a fork for each request.
"""

import os
import sys
import tempfile

from protocol import Reply, Request, serve

# The documented preferences that keep the most. All others have their defaults.
PREFERENCES = [
    ("Mod/Import", "UseLinkGroup", True),
    ("Mod/Import", "ExpandCompound", False),
    ("Mod/Import", "ExportKeepPlacement", True),
    ("Document", "DuplicateLabels", True),
    # A progress bar would let the interface open dialogs, which nobody could close.
    ("Mod/Import", "ShowProgress", False),
]


def handle(request: Request) -> Reply:
    import FreeCAD
    import ImportGui

    # A hidden document has no 3D view, which would need OpenGL.
    document = FreeCAD.newDocument(hidden=True)
    try:
        ImportGui.insert(request["input"], document.Name)
        ImportGui.export(document.RootObjects, request["output"])
    except (FreeCAD.Base.FreeCADError, OSError) as error:
        return {"outcome": "rejected", "message": str(error)}
    finally:
        FreeCAD.closeDocument(document.Name)
    return {"outcome": "accepted"}


def start() -> None:
    # The name is local because FreeCAD deletes the main script's global names as it starts.
    from importlib import import_module

    # The package `freecad` puts the other modules on the path.
    import_module("freecad")
    for group, name, value in PREFERENCES:
        import_module("FreeCAD").ParamGet(f"User parameter:BaseApp/Preferences/{group}").SetBool(name, value)
    import_module("FreeCADGui").showMainWindow()
    import_module("ImportGui")


def main() -> None:
    # An empty folder gives the default preferences, and leaves the user's own alone.
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(FREECAD_USER_HOME=home, FREECAD_USER_TEMP=home, QT_QPA_PLATFORM="offscreen")
        os.environ["PATH_TO_FREECAD_LIBDIR"] = os.path.join(sys.prefix, "lib")
        serve(handle, start)


if __name__ == "__main__":
    main()
