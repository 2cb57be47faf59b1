"""Check a student's answers without giving the values away."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, lru_cache
from importlib import import_module
from typing import Any
from zlib import crc32

from numpy.typing import ArrayLike

from companion.basics.arguments import as_generator
from companion.basics.arrays import Floats, Seed
from companion.basics.display import Displayed, Report
from companion.basics.errors import InputError
from companion.series.datasets import suggest_nearest
from companion.series.validation import as_complete
from companion.teaching.browser import is_static
from companion.teaching.exercises.answer_box import answer_box
from companion.teaching.exercises.definitions import DEFINITIONS, Definition
from companion.teaching.exercises.questions import Question, Verdict
from companion.teaching.exercises.recording import as_answer, is_fit

_MODULES = ("cryer_chan", "cryer_chan_simulations", "fuller", "fuller_theory", "notes")
_BOOKS_NAME = re.compile(r"(cc|fuller|[abc])-[\d.]+")
_UNANSWERED = Verdict("wrong", "Not answered yet.")
_NO_SERIES = (
    "This was checked against the exercise's own series. If you used another, pass it first: "
    "check(y, ...)."
)
_DRAWS = 8  # of personal numbers, in search of some for which no slip gives a right answer


class Feedback(Displayed):
    """The verdict on each answer, from `Exercise.check`. It is true when all of them are right.

    Attributes
    ----------
    messages : dict
        What each answer earned, by the question's name.
    """

    def __init__(self, name: str, verdicts: Mapping[str, Verdict]) -> None:
        self._name, self._right = name, sum(v.kind == "right" for v in verdicts.values())
        self.messages = {question: verdict.message for question, verdict in verdicts.items()}

    def __bool__(self) -> bool:
        return self._right == len(self.messages)

    def _report(self) -> Report:
        lines = [f"{name}: {message}" for name, message in self.messages.items()]
        return Report(
            f"Exercise {self._name}: {self._right} of {len(lines)} right", equations=lines
        )


class Exercise(Displayed):
    """The numerical questions of one exercise, as returned by `exercise`.

    Attributes
    ----------
    name : str
    """

    def __init__(
        self, name: str, definition: Definition, seed: Seed, personal: bool = False
    ) -> None:
        self.name, self._definition = name, definition
        rng = as_generator(crc32(name.encode()) if seed is None else seed)
        self._constants = definition.constants
        if not (personal and definition.vary):
            self._series = definition.series(rng, self._constants)
            return
        tried = []
        for _ in range(_DRAWS):
            constants = definition.personal_constants(rng)
            series = definition.series(rng, constants)
            questions = definition.questions(series, constants)
            tried.append((_hidden_slips(questions), constants, series, questions))
            if tried[-1][0] <= _usual_hidden_slips(name, definition):
                break
        _, self._constants, self._series, self._questions = min(tried, key=lambda x: x[0])

    @property
    def series(self) -> Floats | None:
        """The series of a simulation exercise; None for any other."""
        return None if self._series is None else self._series.copy()

    def check(self, series: ArrayLike | None = None, /, **answers: Any) -> Feedback:
        """Say which answers are right and, where it can be told, which slip was made.

        Parameters
        ----------
        series : sequence of float, optional
            In a simulation exercise, the series that you used, if it is not `series`.
        **answers : float
            By the questions' names. Give None for an estimate that does not exist, and ``...``
            or nothing for a question that you have not answered.
        """
        questions = {question.name: question for question in self._questions_for(series)}
        verdicts = dict.fromkeys(questions, _UNANSWERED)
        for name, answer in answers.items():
            if name not in questions:
                raise InputError(
                    f"Exercise {self.name} has no question {name!r}."
                    f"{suggest_nearest(name, questions)} It asks for: {', '.join(questions)}."
                )
            if answer is not ...:
                verdicts[name] = questions[name]._verdict(as_answer(answer, name))
        if series is None and self._series is not None:
            for name, verdict in verdicts.items():
                if verdict.kind == "wrong" and verdict is not _UNANSWERED:
                    verdicts[name] = Verdict("wrong", f"{verdict.message} {_NO_SERIES}")
        return Feedback(self.name, verdicts)

    @cached_property
    def _questions(self) -> Sequence[Question]:
        return self._definition.questions(self._series, self._constants)

    def _questions_for(self, series: ArrayLike | None) -> Sequence[Question]:
        if series is None:
            return self._questions
        if is_fit(series):
            first = "" if self._series is None else "y, "
            raise InputError(
                "The checker takes numbers, and not a whole fit. Give each answer by name: "
                f"check({first}{self._questions[0].name}=...), with one number from the fit, such "
                "as fit.ar[0] or fit.theta[0]."
            )
        if self._series is None:
            raise InputError(f"Exercise {self.name} takes no series. Give each answer by name.")
        values = as_complete(series, "The checker").values
        if len(values) != len(self._series):
            raise InputError(
                f"Exercise {self.name} is about a series of {len(self._series)} values, but yours "
                f"has {len(values)}."
            )
        return self._definition.questions(values, self._constants)

    def _report(self) -> Report:
        lines = [f"{question.name}: {question.prompt}" for question in self._questions]
        return Report(f"Exercise {self.name} asks for", equations=lines)

    def _repr_html_(self) -> str:
        if is_static():
            return answer_box(self.name, self._questions, self._series)
        return super()._repr_html_()


def _hidden_slips(questions: Sequence[Question]) -> int:
    return sum(len(question._hidden_slips) for question in questions)


@cache
def _usual_hidden_slips(name: str, definition: Definition) -> int:
    return _hidden_slips(Exercise(name, definition, None)._questions)


def is_books_name(name: str) -> bool:
    """Say whether a name has the form that is kept for the book's exercises."""
    return bool(_BOOKS_NAME.fullmatch(name))


def all_definitions() -> dict[str, Definition]:
    """Return every exercise of the book that has a checker, by name."""
    for module in _MODULES:
        import_module(f"{__package__}.{module}")
    return {name: found for name, found in DEFINITIONS.items() if is_books_name(name)}


def exercise(name: str, *, seed: Seed = None) -> Exercise:
    """Return an exercise of the book, to check your answers with.

    Parameters
    ----------
    name : str
        The source and the number: "cc-7.4", "fuller-3", "a-1", "b-2" or "c-3". Or a name that was
        given to `define_exercise`.
    seed : int, optional
        Draws another series for a simulation exercise. The default is the book's own.

    Examples
    --------
    >>> cp.exercise("cc-7.4").check(theta=-0.5, sigma2=0.5).messages
    {'theta': 'That is the other MA sign. ...', 'sigma2': 'Right.'}
    """
    known = all_definitions() | DEFINITIONS
    if not isinstance(name, str) or name not in known:
        raise InputError(
            f"No exercise with numerical answers is named {name!r}.{suggest_nearest(name, known)} "
            "A proof has no checker: compare yours with the solution in the book."
        )
    if seed is None and name not in DEFINITIONS:  # a user's own may read a file that has changed
        return _usual(name, known[name])
    return Exercise(name, known[name], seed)


@lru_cache  # its answers take many fits, and a student checks again and again
def _usual(name: str, definition: Definition) -> Exercise:
    return Exercise(name, definition, None)
