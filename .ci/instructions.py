"""Fails if a compiled module has a wider instruction than its function may assume.

Only the kernels in the namespaces avx2 and avx512 may go beyond the first x86-64 processors.
"""

import re
import subprocess
import sys
from collections import Counter

BASELINE, AVX2, AVX512 = range(3)
NAMES = ("baseline", "avx2", "avx512")

FUNCTION = re.compile(r"[0-9a-f]+ <(.*)>:")
PREFIXES = r"(?:(?:2e|3e|26|36|6[4-7]|f[023]|4.) )*"
EVEX = re.compile(PREFIXES + "62 ")
VEX_OR_SSE4 = re.compile(PREFIXES + "(?:c[45]|0f 3[8a]) ")
# The rest of SSE3 and later, which share their encoding with older instructions.
LATER = re.compile(r"popcnt|lzcnt|cmpxchg16b|lddqu|fisttp|addsubp|h(add|sub)p|mov(d|s[hl])dup")


def needed_by(code: str, text: str) -> int:
    if EVEX.match(code) or re.search(r"%k[0-7]", text):
        return AVX512
    return AVX2 if VEX_OR_SSE4.match(code) or LATER.match(text) else BASELINE


def allowed_in(function: str) -> int:
    return max(
        (level for level in (AVX2, AVX512) if f"::{NAMES[level]}::" in function),
        default=BASELINE,
    )


def main(module: str) -> None:
    command = ["objdump", "--disassemble", "--demangle", "--insn-width=16", module]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    function, strays, counts = "", {}, Counter()
    for line in listing.splitlines():
        if start := FUNCTION.fullmatch(line):
            function = start[1]
        elif line.count("\t") == 2:
            _, code, text = line.split("\t")
            needed = needed_by(code, text)
            counts[NAMES[needed]] += 1
            if needed > allowed_in(function):
                strays.setdefault(function, text)
    if strays:
        sys.exit("\n".join(f"{text} in {function}" for function, text in strays.items()))
    if len(counts) < len(NAMES):
        sys.exit(f"{module} lacks the kernels of an instruction set: it has {dict(counts)}")
    print(f"Wide instructions stay in their kernels: {dict(counts)}")


if __name__ == "__main__":
    main(sys.argv[1])
