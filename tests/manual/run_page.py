"""Run the Python blocks of a Markdown page, in order and in one namespace: `python run_page.py PAGE`."""

import doctest
import re
import sys
import textwrap
import types
from pathlib import Path

FENCED = re.compile(r"^[ \t]*(`{3,}|~{3,})[ \t]*(\w*)[^\n]*\n(.*?)^[ \t]*\1[ \t]*$", re.MULTILINE | re.DOTALL)


def python_blocks(text):
    """The number of lines before each block, and its code."""
    return [
        (text.count("\n", 0, match.start(3)), textwrap.dedent(match[3]))
        for match in FENCED.finditer(text)
        if match[2].lower() in ("python", "py", "pycon")
    ]


def run(page):
    # The page is the main module, as a reader's script would be, so that its functions can be pickled.
    main = sys.modules["__main__"] = types.ModuleType("__main__")
    blocks = python_blocks(page.read_text(encoding="utf-8"))
    for line, code in blocks:
        if re.search(r"^>>> ", code, re.MULTILINE):
            test = doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), line)
            test.globs = vars(main)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            if runner.run(test, clear_globs=False).failed:
                sys.exit(f"{page}:{line + 1}: the output is not as shown")
        else:
            # Blank lines make a traceback give the page's own line numbers.
            exec(compile("\n" * line + code, str(page), "exec"), vars(main))
    print(f"Blocks run: {len(blocks)}")


if __name__ == "__main__":
    run(Path(sys.argv[1]))
