"""The source keeps the layout of ARCHITECTURE.md."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import netcure

SOURCE = Path(netcure.__file__).parent
MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts): path
    for path in SOURCE.rglob("*.py")
    if not path.name.startswith("__") or path.parent.name == "cli"
}


@cache
def imports(module):
    """Every module that this one imports when it runs, also inside functions."""
    found, tree = set(), ast.parse(MODULES[module].read_text("utf-8"))
    guarded = [
        x for x in tree.body if isinstance(x, ast.If) and "TYPE_CHECKING" in ast.dump(x.test)
    ]
    for node in (node for top in tree.body if top not in guarded for node in ast.walk(top)):
        if isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return {name[8:] for name in found if name.startswith("netcure.")} & MODULES.keys()


def test_a_layer_imports_only_from_those_above_it():
    page = (Path(__file__).parents[1] / "ARCHITECTURE.md").read_text("utf-8")
    rows = [re.findall(r"`([\w/]+?)/?`", row) for row in re.findall(r"^\| (`.*?) \|", page, re.M)]
    depths = {name.replace("/", "."): depth for depth, row in enumerate(rows) for name in row}

    def depth(module):
        steps = module.split(".")
        homes = (".".join(steps[:length]) for length in range(len(steps), 0, -1))
        return next(depths[home] for home in homes if home in depths)

    assert [(m, i) for m in MODULES for i in imports(m) if depth(i) > depth(m)] == []


def test_no_imports_run_in_a_circle():
    order = TopologicalSorter({module: imports(module) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_the_check_imports_nothing_that_finds_plans():
    used = {i.split(".")[0] for m in MODULES if m.startswith("proof.") for i in imports(m)}
    assert not used & {"linalg", "solver", "structure", "dynamics", "outcomes", "policy"}


def test_only_commands_file_formats_and_the_papers_methods_are_loaded_by_name():
    stub = (SOURCE / "__init__.pyi").read_text("utf-8")
    reached = {name for module in MODULES for name in imports(module)}
    reached |= {"plots", "cli.__init__", *re.findall(r"^from \.([\w.]+)", stub, re.M)}
    by_name = re.compile(r"cli\.\w+_command|io\.formats\.\w+|paper\.\w+|gallery\.\w+")
    assert [name for name in MODULES.keys() - reached if not by_name.fullmatch(name)] == []


def test_no_test_imports_a_benchmark():
    texts = [path.read_text("utf-8") for path in Path(__file__).parent.rglob("*.py")]
    assert not any(re.search(r"^\s*(from|import) benchmarks", text, re.M) for text in texts)
