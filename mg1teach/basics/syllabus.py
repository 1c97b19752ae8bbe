"""The lessons, and what each needs. Maps, editions and the placement test all follow this."""

from typing import NamedTuple


class Lesson(NamedTuple):
    stem: str
    title: str
    needs: tuple[int, ...] = ()  # The nearest only: what they need is needed too.
    refresher: str = ""  # The letter of the refresher that is first wanted here.


LESSONS = {
    int(lesson.stem[:2]): lesson
    for lesson in [
        Lesson("00_start_here", "Start here"),
        Lesson("01_the_queue", "The queue", (0,), "A"),
        Lesson("02_embedded_chain", "The embedded chain", (1,), "B"),
        Lesson("03_branching_tree", "The branching tree", (2,), "C"),
        Lesson("04_extinction", "Extinction", (3,)),
        Lesson("05_positive_recurrence", "Positive recurrence", (4,)),
        Lesson("06_queue_length", "The queue length", (5,)),
        Lesson("07_pk_mean", "The mean wait", (6,)),
        Lesson("08_pk_transform", "The Pollaczek–Khinchine transform", (7,)),
        Lesson("09_gm1", "G/M/1", (7,)),
        Lesson("10_birth_death", "Birth and death", (6,)),
        Lesson("11_mms", "Many servers", (7, 10)),
        Lesson("12_beyond_fcfs", "Beyond first come, first served", (7,)),
        Lesson("13_your_own_queue", "Your own queue", (7,)),
        Lesson("14_priorities", "Priorities", (7,)),
        Lesson("15_scheduling", "Scheduling by size", (14,)),
        Lesson("16_interruptions", "Interruptions and batches", (7,)),
        Lesson("17_finite_room", "A finite room", (11,)),
        Lesson("18_modelling", "Modelling", (11,)),
        Lesson("19_beyond_poisson", "Beyond Poisson", (7, 10)),
        Lesson("20_busy_period", "The length of a busy period", (8,)),
    ]
}
REFRESHERS = {
    "A": Lesson("refresher_a_poisson", "Conditioning and the Poisson process"),
    "B": Lesson("refresher_b_markov_chains", "A small Markov chain"),
    "C": Lesson("refresher_c_transforms", "Series, generating functions and transforms"),
}


def all_needed(number: int) -> set[int]:
    """The lessons that this one rests on, at any remove."""
    nearest = LESSONS[number].needs
    return set(nearest).union(*map(all_needed, nearest))
