"""Prints the manual page, made from the command's own help.  usage: man_page.py LTN"""
import re
import subprocess
import sys


def output_of(*words: str) -> str:
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def verbatim(text: str) -> str:
    escaped = text.strip().replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return ".nf\n" + re.sub(r"^\.", r"\\&.", escaped, flags=re.M) + "\n.fi"


def main(program: str) -> None:
    overview = output_of(program, "--help")
    print(f'.TH LTN 1 "" "{output_of(program, "--version").strip()}"')
    print(".SH NAME\nltn \\- couple a local model to a nonlocal one")
    print(".SH DESCRIPTION", verbatim(overview), ".SH COMMANDS", sep="\n")
    for name in re.findall(r"^  (\w+) ", overview, flags=re.M):
        print(f".SS ltn {name}", verbatim(output_of(program, name, "--help")), sep="\n")
    print(".SH SEE ALSO\nThe manual, in the folder share/doc/ltn of the installation.")


if __name__ == "__main__":
    main(sys.argv[1])
