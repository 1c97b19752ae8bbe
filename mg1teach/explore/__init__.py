"""The explorers, one file a lesson, and the parts for making one of your own."""

from mg1teach.explore.lesson_00_start_here import *
from mg1teach.explore.lesson_01_the_queue import *
from mg1teach.explore.lesson_02_embedded_chain import *
from mg1teach.explore.lesson_03_branching_tree import *
from mg1teach.explore.lesson_04_extinction import *
from mg1teach.explore.lesson_05_positive_recurrence import *
from mg1teach.explore.lesson_06_queue_length import *
from mg1teach.explore.lesson_07_pk_mean import *
from mg1teach.explore.lesson_08_pk_transform import *
from mg1teach.explore.lesson_09_gm1 import *
from mg1teach.explore.lesson_10_birth_death import *
from mg1teach.explore.lesson_11_mms import *
from mg1teach.explore.lesson_12_beyond_fcfs import *
from mg1teach.explore.lesson_13_your_own_queue import *
from mg1teach.explore.lesson_14_priorities import *
from mg1teach.explore.lesson_15_scheduling import *
from mg1teach.explore.lesson_16_interruptions import *
from mg1teach.explore.lesson_17_finite_room import *
from mg1teach.explore.lesson_18_modelling import *
from mg1teach.explore.lesson_19_beyond_poisson import *
from mg1teach.explore.lesson_20_busy_period import *
from mg1teach.explore.refresher_a_poisson import *
from mg1teach.explore.refresher_b_markov_chains import *
from mg1teach.explore.refresher_c_transforms import *
from mg1teach.explore.upload import Upload
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.explorer import Explorer

__all__ = sorted(name for name, value in vars().items() if callable(value))
