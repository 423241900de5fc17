"""The first release's C programs, linked with today's library."""

import re

import pytest
from conftest import ROOT, artifacts, run


@pytest.fixture(scope="module")
def library():
    # The same build as in .ci/checks/c.
    return artifacts("cargo", "build", "-p", "sealegs-c", "--features", "header")["sealegs_c", ".a"]


def compile_and_run(program, project, folder, *libraries):
    flags = ["-std=c99", "-Werror", "-fstack-protector-all", f"-I{project}/runtime/c/include"]
    run("cc", *flags, program, *libraries, "-Wl,--gc-sections", "-lm", "-o", folder / "program")
    return run(folder / "program")


@pytest.mark.parametrize("header", ["released", "today's"])
@pytest.mark.parametrize("program", ["examples/walk", "tests/faults"])
def test_a_program_runs(library, source, tmp_path, program, header):
    project = source if header == "released" else ROOT
    compile_and_run(source / f"runtime/c/{program}.c", project, tmp_path, library)


def test_constants_fields_and_functions_stay_as_they_were(source, tmp_path):
    header = (source / "runtime/c/include/sealegs.h").read_text()
    header = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.DOTALL)
    values = re.findall(r"#define (SEALEGS_\w+) ", header)
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", header, re.DOTALL):
        for field in re.findall(r"(\w+)(?:\[\d+\])*;", body):
            values += [f"offsetof({name}, {field})", f"sizeof((({name} *)0)->{field})"]
    # C refuses to declare a function again with another type.
    functions = re.findall(r"^\w[\w *]*\bsealegs_\w+\([^;]*;", header, re.MULTILINE)
    assert len(values) > 100 and len(functions) == 8

    prints = "".join(f'printf("{value} = %ld\\n", (long)({value}));\n' for value in values)
    program = tmp_path / "layout.c"
    program.write_text(
        f'#include <stdio.h>\n#include "sealegs.h"\n{"".join(functions)}\n'
        f"int main(void) {{\n{prints}}}\n"
    )
    assert compile_and_run(program, ROOT, tmp_path) == compile_and_run(program, source, tmp_path)
