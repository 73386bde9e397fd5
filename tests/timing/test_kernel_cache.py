import os
import signal

import pytest

CALLEE = """
@inner_kernel
def plus(number):
    return number + {}
"""
CALLER = """
from alpmo.timing.callee import plus

@kernel
def twice():
    return plus(1) + plus(2)
"""
TWICE = "from alpmo.timing.caller import plus, twice; print(twice(), len(plus.signatures))"
PLUS = "from alpmo.timing.callee import plus; print(plus({}))"


def test_a_kernel_compiles_once_and_again_when_its_callee_changes(toy):
    toy.write(callee=CALLEE.format(10), caller=CALLER)
    assert toy.run(TWICE) == ["Compiling", "23", "1"]
    assert toy.run(TWICE) == ["23", "0"]
    files = sorted(toy.cache.rglob("*"))
    toy.write(callee="\n" + CALLEE.format(20))
    assert toy.run(TWICE) == ["Compiling", "43", "1"]
    assert sorted(toy.cache.rglob("*")) == files


PAIR = "class Pair(NamedTuple):\n    {}: int\n    {}: int\n"


@pytest.mark.parametrize(
    ("before", "after", "imported", "value"),
    [
        ("X = 1", "X = 2", "from alpmo.timing.home import X", "X"),
        ("X = 1", "X = 2", "import alpmo.timing.home", "alpmo.timing.home.X"),
        ("X = (0, 1)", "X = (0, 2)", "from alpmo.timing.home import X", "(lambda: X[1])()"),
        (
            "X = np.ones(2000, int)",
            "X = np.ones(2000, int); X[900] = 2",
            "from alpmo.timing.home import X",
            "X[900]",
        ),
        (
            "X = np.dtype('u1')",
            "X = np.dtype('u2')",
            "from alpmo.timing.home import X",
            "np.empty(1, X).itemsize",
        ),
        (
            PAIR.format("a", "b"),
            PAIR.format("b", "a"),
            "from alpmo.timing.home import Pair",
            "Pair(1, 2).a",
        ),
        (PAIR.format("a", "b"), PAIR.format("b", "a"), "", "argument.a"),
        (
            "@inline_kernel\ndef f(x=1): return x",
            "@inline_kernel\ndef f(x=2): return x",
            "from alpmo.timing.home import f",
            "f()",
        ),
    ],
    ids=["constant", "attribute", "nested", "array", "dtype", "tuple", "argument", "default"],
)
def test_a_change_to_what_is_compiled_in_from_another_module_is_noticed(
    toy, before, after, imported, value
):
    script = """
from alpmo.timing import home, user
print(user.read(home.Pair(1, 2) if hasattr(home, "Pair") else 0))
"""
    toy.write(home=before, user=f"{imported}\n@kernel\ndef read(argument): return {value}")
    assert toy.run(script) == ["Compiling", "1"]
    assert toy.run(script) == ["1"]
    toy.write(home=after)
    assert toy.run(script) == ["Compiling", "2"]


def test_a_change_of_options_is_noticed(toy):
    for decorator, printed in (("inner_kernel", "11"), ("inline_kernel", "TypeError:")):
        toy.write(callee=CALLEE.format(10).replace("inner_kernel", decorator), caller=CALLER)
        assert toy.run(TWICE) == ["Compiling", "23", "1"]
        assert printed in toy.run(PLUS.format(1))


@pytest.mark.parametrize("ending", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
@pytest.mark.parametrize("renamed", [0, 1])
def test_a_process_that_ends_while_it_stores_leaves_no_stale_kernel(toy, renamed, ending):
    toy.write(callee=CALLEE.format(10), caller=CALLER)
    toy.run(TWICE)
    toy.write(callee=CALLEE.format(20))
    ended = toy.run(f"""
process = start({TWICE!r}, pausing=True)
assert paused(process) and all(step(process) for _ in range({renamed}))
assert not step(process, {ending:d})
""")
    assert ended == ["Compiling"]
    assert toy.run(TWICE) == ["Compiling", "43", "1"]


@pytest.mark.parametrize("turns", ["0101", "0110", "1001"])
def test_two_processes_that_store_at_once_keep_their_signatures_apart(toy, turns):
    toy.write(callee=CALLEE.format(10))
    toy.run(f"""
processes = [start(script, pausing=True) for script in {[PLUS.format(1), PLUS.format(0.5)]}]
assert all([paused(process) for process in processes])
for turn in {turns!r}:
    step(processes[int(turn)])
""")
    assert toy.run(PLUS.format(1)) + toy.run(PLUS.format(0.5)) == ["11", "10.5"]


@pytest.mark.parametrize("forked", [False, True])
def test_kernels_from_two_processes_keep_their_own_helpers_when_linked(toy, forked):
    """numba makes its helpers as closures too, and tells them apart by a count."""
    toy.write(
        parts="""
import numba

def adding(addend):
    def helper(number):
        if number:  # too long to be inlined, like the helpers of a sort
            print(number, number, number, number, number, number, number, number)
        return number + addend
    return numba.njit(helper)

add_one, add_two = adding(1), adding(2)

@kernel
def first(number): return add_one(number)

@kernel
def second(number): return add_two(number)

@kernel
def both(number): return first(number), second(number)
"""
    )
    imports = "from alpmo.timing.parts import *\n"
    toy.run(
        imports * forked + f"for call in 'first(0)', 'second(0)': paused(start({imports!r} + call))"
    )
    assert toy.run(imports + "print(*both(0))") == ["Compiling", "1", "2"]


@pytest.mark.parametrize("damage", ["cut", "flipped", "swapped"])
def test_a_damaged_cache_is_made_again(toy, damage):
    toy.write(callee=CALLEE.format(10), caller=CALLER)
    toy.run(TWICE)
    contents = {file: file.read_bytes() for file in toy.cache.rglob("*.nbc")}
    for (file, own), other in zip(contents.items(), reversed(contents.values()), strict=True):
        flipped = own.replace(b"ELF", b"FLE")[:-1] + b"?"
        file.write_bytes({"cut": own[:400], "flipped": flipped, "swapped": other}[damage])
    assert toy.run(TWICE) == ["Compiling", "23", "1"]
    assert toy.run(TWICE) == ["23", "0"]


def test_a_full_disk_warns_once_and_leaves_no_stale_kernel(toy):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))\n"
    toy.write(callee=CALLEE.format(10), caller=CALLER)
    toy.run(TWICE)
    toy.write(callee=CALLEE.format(20))
    assert toy.run(full + TWICE) == ["Compiling", "Kernels", "a", "43", "1"]
    assert toy.run(TWICE) == ["Compiling", "43", "1"]


def test_only_cache_files_that_have_long_been_unused_are_deleted(toy):
    toy.write(callee=CALLEE.format(10))
    toy.run(PLUS.format(1))
    (used,) = toy.cache.rglob("*.nbc")
    left = [used.with_name(name) for name in ("renamed.nbc", "old.nbi", ".killed.partial")]
    bytecode, being_written = used.with_name("module.pyc"), used.with_name(".new.partial")
    for file in (used, bytecode, *left):
        file.touch()
        os.utime(file, (0, 0))
    being_written.touch()
    toy.run(PLUS.format(1) + "; plus(0.5)")
    assert all(file.exists() for file in (used, bytecode, being_written))
    assert not any(file.exists() for file in left)
