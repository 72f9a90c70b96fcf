"""Make the API reference, which is read from the source, show what `help` shows."""

import griffe


class AsInHelp(griffe.Extension):
    def on_class(self, *, cls: griffe.Class, **_: object) -> None:
        # Users read results and do not build them, so a constructor would only mislead.
        if cls.docstring and "Args:" not in cls.docstring.value:
            cls.members.pop("__init__", None)

    def on_package(self, *, pkg: griffe.Module, **_: object) -> None:
        defaults = {
            f"{options.name}.{name}": option.value
            for options in pkg["auctions.options"].members.values()
            if not options.is_alias and options.is_class
            for name, option in options.attributes.items()
        }
        for module in (*pkg["api"].modules.values(), pkg["web.serving"]):
            for member in () if module.is_alias else module.members.values():
                if member.is_alias:
                    continue
                if member.is_function:
                    for parameter in member.parameters:
                        parameter.default = defaults.get(str(parameter.default), parameter.default)
                elif member.is_class and not member.docstring:
                    # A public result is documented on the plain class that declares its fields.
                    member.docstring = member.resolved_bases[-1].docstring
