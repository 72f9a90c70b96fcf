import os
import runpy
import types
import warnings

import pytest

from autarkic_gambit import AutarkicError, AutarkicWarning, list_plugins
from tests.hooks.markets import ONES, terms_of, write_plugin


def answering(folder, answer, name="mine", offer="wish"):
    offered = f"{{{offer!r}: lambda market: lambda effort, bids: {answer}}}"
    return write_plugin(folder, "print('ran')", name, predicates=offered)


def answer(text, *plugins):
    return terms_of(text, plugins=plugins).required[0].holds(ONES, ONES, 0)


def install(folder, name, entry_points=None):
    record = folder / f"{name}-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    usual = f"[autarkic_gambit]\n{name} = {name}\n".encode()
    (record / "entry_points.txt").write_bytes(entry_points or usual)
    return record


def test_a_file_runs_once_until_it_is_edited(tmp_path, capsys):
    path = answering(tmp_path, 1)
    assert answer("wish", path, str(path))
    assert answer("wish", path)
    assert capsys.readouterr().out == "ran\n"
    before = path.stat()
    answering(tmp_path, 0)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert not answer("wish", path)
    assert list(tmp_path.iterdir()) == [path]


def test_a_module_is_a_plugin(tmp_path):
    module = types.ModuleType("notebook")
    module.autarkic_predicates = runpy.run_path(answering(tmp_path, True))["autarkic_predicates"]
    assert answer("notebook/wish", module)


def test_a_file_may_hold_dataclasses_and_have_any_name(tmp_path):
    code = """
        from __future__ import annotations
        import dataclasses, random
        random.Random()
        @dataclasses.dataclass
        class Wish:
            market: object
            most: int
            def __call__(self, effort, bids):
                return self.most == 2
    """
    assert answer(
        "wish:most=2", write_plugin(tmp_path, code, "random", predicates="{'wish': Wish}")
    )


def test_a_users_name_wins_over_a_built_in_with_one_warning(tmp_path):
    path = answering(tmp_path, False, offer="budget")
    with pytest.warns(AutarkicWarning, match="builtin/budget") as caught:
        assert not answer("budget", path)
        assert not answer("budget", path)
    assert len(caught) == 1
    assert answer("builtin/budget", path)
    assert terms_of(plugins=[path]).budget == terms_of().budget


def test_two_users_with_one_name_clash_only_when_it_is_used(tmp_path):
    both = answering(tmp_path / "x", True), answering(tmp_path / "y", False)
    assert answer("budget", *both)
    with pytest.raises(AutarkicError, match="'mine/wish' or 'mine-2/wish'"):
        answer("wish", *both)
    assert answer("mine/wish", *both)
    assert not answer("mine-2/wish", *both)


def test_a_broken_installed_plugin_stops_no_other(tmp_path, monkeypatch):
    write_plugin(tmp_path, "import not_there", "a_broken")
    write_plugin(tmp_path, "raise SystemExit(3)", "b_quitter")
    write_plugin(tmp_path, "", "c_misspelt", predicate="{}")
    path = answering(tmp_path, True, "d_sound")
    for name in ("a_broken", "b_quitter", "c_misspelt", "d_sound"):
        install(tmp_path, name)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(AutarkicWarning) as caught:
        assert answer("wish")
    broken, quitter, misspelt = (str(warning.message) for warning in caught)
    assert "a_broken.py, line 1: ModuleNotFoundError" in broken
    assert "SystemExit" in quitter
    assert "did you mean 'autarkic_predicates'" in misspelt
    with warnings.catch_warnings(action="error"):
        assert answer("wish", path), "a file that is also installed is one plugin"

    answering(tmp_path, True, "e_later", offer="later")
    install(tmp_path, "e_later")
    os.utime(tmp_path, (1, 1))
    assert answer("later")


def test_damaged_records_of_other_packages_stop_no_plugin(tmp_path, monkeypatch):
    install(tmp_path, "no_equals", b"[console_scripts]\njust words\n")
    install(tmp_path, "not_text", b"[console_scripts]\n\xff\xfe = x\n")
    (install(tmp_path, "nameless", b"[console_scripts]\na = b\n") / "METADATA").unlink()
    install(tmp_path, "ours_damaged", b"[autarkic_gambit]\njust words\n")
    answering(tmp_path, True, "undamaged")
    install(tmp_path, "undamaged")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(AutarkicWarning, match="ours_damaged 1.0.*damaged") as caught:
        assert answer("wish")
    assert len(caught) == 1


def test_the_first_copy_of_a_package_hides_the_others(tmp_path, monkeypatch):
    for folder, verdict in (("old", False), ("new", True)):
        answering(tmp_path / folder, verdict, f"copy_{folder}")
        install(tmp_path / folder, "twice", f"[autarkic_gambit]\nit = copy_{folder}".encode())
        monkeypatch.syspath_prepend(tmp_path / folder)
    assert answer("wish")


CLASS = """
from autarkic_gambit import hookimpl
class Tidy:
    def __init__(self, verdict=True):
        self.verdict = verdict
    def wish(self, market):
        return lambda effort, bids: self.verdict
    @hookimpl
    def autarkic_predicates(self):
        return {"wish": self.wish}
"""
STRICT = "class Strict(Tidy):\n    def __init__(self, verdict): self.verdict = verdict\n"


@pytest.mark.parametrize(
    ("more", "hooks", "expected"),
    [
        ("", {}, True),
        ("alias = Tidy", {}, True),
        ("plugin = Tidy(False)", {}, False),
        ("class Child(Tidy):\n    def __init__(self): self.verdict = False", {}, False),
        (STRICT + "plugin = Strict(False)", {}, False),
        ("", {"selection_rules": "{}"}, True),
        ("", {"predicates": "Tidy(False).autarkic_predicates()"}, False),
        (STRICT, {"predicates": "Strict(False).autarkic_predicates()"}, False),
    ],
)
def test_a_file_may_hold_its_hooks_in_a_class(tmp_path, more, hooks, expected):
    assert answer("mine/wish", write_plugin(tmp_path, CLASS + more, **hooks)) is expected


def test_a_class_or_an_instance_is_a_plugin(tmp_path):
    tidy = runpy.run_path(write_plugin(tmp_path, CLASS))["Tidy"]
    assert answer("Tidy/wish", tidy)
    assert not answer("Tidy-2/wish", tidy(True), tidy(False))
    assert list_plugins(tidy()).settings["plugins"] == ("Tidy",)


@pytest.mark.parametrize("target", ["", ":Tidy", ":Tidy.made"])
def test_an_entry_point_may_name_a_class_or_an_instance(tmp_path, monkeypatch, target):
    name = f"classy{len(target)}"
    write_plugin(tmp_path, CLASS + "Tidy.made = Tidy()", name)
    install(tmp_path, name, f"[autarkic_gambit]\nclassy = {name}{target}".encode())
    monkeypatch.syspath_prepend(tmp_path)
    assert answer("classy/wish")


@pytest.mark.parametrize(
    ("code", "hooks", "message"),
    [
        (CLASS + STRICT, {}, r"Strict needs arguments.*`plugin = Strict\(...\)`"),
        (CLASS + "a, b = Tidy(), Tidy()", {}, "two of its classes offer the predicate 'wish'"),
        (CLASS.replace("    @hookimpl\n", ""), {}, "write @hookimpl"),
        (CLASS.replace("= verdict", "= 1 / 0"), {}, "mine.py, line 4: ZeroDivisionError"),
        ("x = (", {}, r"mine.py, line 1: SyntaxError"),
        ("x = 1\n1 / 0", {}, r"mine.py, line 2: ZeroDivisionError"),
        ("", {}, "it has no hook"),
        ("def autarkic_predicates(): ...", {}, "write @hookimpl"),
        ("", {"selection_rule": "{}"}, "did you mean 'autarkic_selection_rules'"),
        ("", {"predicates": "[len]"}, "must return a dict"),
        ("", {"predicates": "None"}, "must return a dict"),
        ("", {"predicates": "{'a b': len}"}, "no space"),
        ("", {"predicates": "{'a': 3}"}, "a function that takes the market"),
        ("", {"predicates": "{'a': missing}"}, r"line 5: NameError"),
        (
            "from autarkic_gambit import hookimpl\n@hookimpl\ndef autarkic_predicates(market): ...",
            {},
            "takes no arguments",
        ),
    ],
)
def test_a_bad_file_is_an_error(tmp_path, code, hooks, message):
    with pytest.raises(AutarkicError, match=message):
        terms_of(plugins=[write_plugin(tmp_path, code, **hooks)])


@pytest.mark.parametrize(
    ("plugin", "message"),
    [("absent.py", "cannot read the plugin absent.py"), ("quotas", r"not a \.py"), (3, "a module")],
)
def test_what_is_no_plugin(plugin, message):
    with pytest.raises(AutarkicError, match=message):
        terms_of(plugins=[plugin])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("price_cap:most=1", "did you mean 'price-cap'"),
        ("bultin/budget", "did you mean 'builtin/budget'"),
        ("min-payment", "is a rule, not a predicate; give it in --select"),
    ],
)
def test_unknown_names(text, message):
    with pytest.raises(AutarkicError, match=message):
        terms_of(text)
