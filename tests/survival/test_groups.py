import numpy as np
import pytest
from scipy import stats

from tstick.domain.lives import Life
from tstick.survival.analysis import Questions, analyse, with_groups


def compared(**groups):
    lives = [life for some in groups.values() for life in some]
    names = [name for name, some in groups.items() for _ in some]
    return with_groups(analyse(lives, Questions()), lives, names, Questions())


def test_one_inspection_of_two_groups_is_the_chi_square_test_of_their_shares():
    def inspected(failed, working):
        return [Life(100, True, failed, 0, 0), Life(100, False, working)]

    pearson = stats.chi2_contingency([[12, 8], [5, 25]], correction=False).statistic
    found = compared(a=inspected(12, 8), b=inspected(5, 25)).log_rank
    assert found.statistic == pytest.approx(pearson * 49 / 50)


def test_shapes_that_differ_are_not_given_a_common_one():
    shares = np.linspace(0.03, 0.97, 20)
    early, wear = ([Life(x, True) for x in stats.weibull_min(b).ppf(shares)] for b in (0.6, 4))
    assert compared(early=early, wear=wear).common_shape.test.rejected


def test_groups_with_no_failure_between_them_are_not_compared():
    found = compared(a=[Life(5, False)], b=[Life(9, False)])
    assert (found.log_rank, found.common_shape) == (None, None)
