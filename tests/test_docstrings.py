"""`help()` is enough to use any public name: its docstring is complete, and its examples run."""

import ast
import doctest
import inspect
import re
import textwrap
from functools import cached_property

import pytest

import islands

EXPORTED = {name: getattr(islands, name) for name in islands.__all__}
MEMBERS = {
    f"{name}.{attribute}": member
    for name, owner in EXPORTED.items()
    if inspect.isclass(owner)
    for attribute, member in vars(owner).items()
    if not attribute.startswith("_")
}
METHODS = {
    name: getattr(member, "__func__", member)
    for name, member in MEMBERS.items()
    if inspect.isfunction(member) or isinstance(member, staticmethod | classmethod)
}
PROPERTIES = {
    n: each for n, each in MEMBERS.items() if isinstance(each, property | cached_property)
}
FUNCTIONS = {name: each for name, each in EXPORTED.items() if inspect.isfunction(each)} | METHODS
CLASSES = {name: each for name, each in EXPORTED.items() if inspect.isclass(each)}
WITH_EXAMPLES = {"islands": islands} | EXPORTED | METHODS


def sections(thing):
    """The text of each NumPy-style section of its own docstring, by heading."""
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""))
    assert parts[0].strip(), "The docstring does not begin with a summary."
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(section):
    """The names that a section describes, on lines such as `at_least, at_most : mapping`."""
    lines = re.findall(r"(?m)^(\*{0,2}\w[\w, *]*?)(?: ?:.*)?$", section)
    return {name.strip(" *") for line in lines for name in line.split(",")}


def parameters(function):
    return set(inspect.signature(function).parameters) - {"self", "cls"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_parameters_result_and_errors(name):
    function = FUNCTIONS[name]
    found = sections(function)
    assert entries(found.get("Parameters", "")) == parameters(function)
    assert "Returns" in found or inspect.signature(function).return_annotation is None
    # Every exported function takes a user's input, which may be refused.
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function))))
    if name in EXPORTED or any(isinstance(node, ast.Raise) for node in nodes):
        assert "Raises" in found


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_attributes(name):
    owner = CLASSES[name]
    found = sections(owner)
    if not issubclass(owner, Exception):
        assert entries(found.get("Attributes", ""))
    elif "__init__" in vars(owner):  # Users build no other class themselves.
        described = entries(found.get("Parameters", "")) | entries(found.get("Attributes", ""))
        assert parameters(owner.__init__) <= described


@pytest.mark.parametrize("name", PROPERTIES)
def test_a_property_has_a_docstring(name):
    assert PROPERTIES[name].__doc__


def test_the_package_mentions_every_public_name():
    assert set(islands.__all__) <= set(re.findall(r"\w+", islands.__doc__))


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_run_in_an_empty_folder(name, tmp_path, monkeypatch):
    thing = WITH_EXAMPLES[name]
    assert ">>>" in sections(thing).get("Examples", "")
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name, None, 0)
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    report = []
    assert not runner.run(examples, out=report.append).failed, "".join(report)
