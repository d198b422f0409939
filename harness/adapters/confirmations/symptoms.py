"""Ways in which a fault shows in what a script does with a file."""

import json
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass

from .scripts import Script, run

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Symptom:
    words: str
    shows_on: Callable[[str], bool]
    """Takes the text of an exchange file."""


def crashes(script: Script) -> Symptom:
    return Symptom("a signal ends the process", lambda text: run(script, text)[0] < 0)


def raises(script: Script) -> Symptom:
    return Symptom("an exception ends the script", lambda text: run(script, text)[0] == 1)


def refuses(script: Script, status: int = 3) -> Symptom:
    return Symptom("the file is refused", lambda text: run(script, text)[0] == status)


def writes(script: Script, wrong: str) -> Symptom:
    return writes_pattern(script, re.escape(wrong), f"the output has `{wrong}`")


def writes_pattern(script: Script, wrong: str, words: str) -> Symptom:
    return Symptom(words, lambda text: bool(re.search(wrong, written(script, text))))


def writes_nothing(script: Script) -> Symptom:
    return Symptom("no file is written, and there is no error", lambda text: run(script, text) == (0, ""))


def loses(script: Script, *wanted: str) -> Symptom:
    """It writes a file, with none of the wanted texts."""

    def is_lost(text: str) -> bool:
        output = written(script, text)
        return bool(output) and not any(it in output for it in wanted)

    return Symptom(f"the output has no `{wanted[0]}`", is_lost)


def leaves_a_solid_unstyled(script: Script) -> Symptom:
    def has_unstyled_solid(text: str) -> bool:
        output = re.sub(r"\s", "", written(script, text))
        styled = re.findall(r"STYLED_ITEM\('[^']*',\([^)]*\),(#\d+)", output)
        return any(solid not in styled for solid in re.findall(r"(#\d+)=MANIFOLD_SOLID_BREP", output))

    return Symptom("a solid of the output has no style", has_unstyled_solid)


def misplaces(script: Script, right: list[Point], wrong: list[Point]) -> Symptom:
    """The solids' centroids are the wrong ones. Both lists are sorted, and any third answer is an error."""

    def is_wrong(text: str) -> bool:
        centroids = json.loads(written(script, text) or "[]")
        found = sorted(tuple(round(coordinate, 6) for coordinate in centroid) for centroid in centroids)
        if found not in (right, wrong):
            raise ValueError(f"the centroids are {found}, and neither {right} nor {wrong}")
        return found == wrong

    found, expected = (" and ".join(map(str, points)) or "none" for points in (wrong, right))
    return Symptom(f"the solids' centroids should be {expected}, and are {found}", is_wrong)


def written(script: Script, text: str) -> str:
    """Part 21 ignores line ends, so they are dropped."""
    return run(script, text)[1].replace("\n", "")


def is_refused_by_ruststep(text: str) -> bool:
    answer = subprocess.run(["ruststep_parse"], input=text, capture_output=True, text=True, check=False)
    return {"accepted": False, "rejected": True}[answer.stdout.strip()]


RUSTSTEP_REFUSES = Symptom("the file is refused", is_refused_by_ruststep)
