"""The handlers of LSP requests and notifications, grouped by topic.

A handler converts the parameters, calls a feature, and converts the result:

    @handles(types.TEXT_DOCUMENT_DEFINITION)
    def definition(session: LspSession, params: types.DefinitionParams) -> list[types.Location]:
        snapshot, offset = session.cursor(params.text_document, params.position)
        spans = references.definitions(session.files, snapshot, offset)
        return [session.location(span) for span in spans]

Every module in this folder is imported at start-up, and the capabilities that the server announces
follow from the handlers, so there is no list to update. A request that is not part of LSP also
needs its types in `protocol/extensions.py`.
"""

from importlib import import_module
from pkgutil import iter_modules


def import_handlers() -> None:
    """Import every module of this package, which runs its `@handles` decorators."""
    for module in iter_modules(__path__, f"{__name__}."):
        import_module(module.name)
