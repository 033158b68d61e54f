"""Find the sliding masses of lowest beta, over their circle, their width and their ends."""

import math
from collections.abc import Mapping, Sequence

from slopecal.reliability.embankments.circle_search import (
    Grids,
    alike,
    lowest_on_grids,
    refined_circles,
)
from slopecal.reliability.embankments.mass_form import Design, MassForm, design_values, lowest_beta
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.slopes.alternation import Alternation
from slopecal.reliability.slopes.design_points import form_on_surface
from slopecal.reliability.slopes.ways_to_fail import TRIAL_ALLOWANCE, negligible_beta
from slopecal.stability.model.inputs import InputError
from slopecal.stability.search.minima import Minimum

_LEAST_GAIN = 1e-4  # the share by which another circle must lower F
_BETA_TOLERANCE = 0.01


class DesignSearch:
    """Searches masses for the lowest beta. Without `grids`, it keeps to the circles it is given.

    `places` is how many times over a mode may count towards pf: `RandomEmbankment.places` for the
    whole length, and 1 where only the lowest beta is wanted.

    Attributes
    ----------
    form : MassForm
        Runs FORM, and remembers where it did not converge.
    """

    def __init__(self, model: RandomEmbankment, grids: Grids = (), places: float = 1.0) -> None:
        self._places = places
        self.model = model
        self.grids = grids
        self.form = MassForm(model)

    def modes(self, circles: Sequence[Minimum]) -> list[Design]:
        """The distinct local minima of beta that these circles lead to, lowest first.

        If the first has not converged, there is no answer.
        """
        designs: list[Design] = []
        for circle in self._with_room_for_ends(circles):
            if not (designs and self.adds_nothing(self._least_beta(circle), designs)):
                designs.append(_MassAlternation(self, known=designs).follow(circle))
        for design in sorted(designs, key=lambda design: design.beta):
            rival = None if self.adds_nothing(design.beta, designs) else self._rival(design)
            if rival and not any(alike(rival, other.mass.circle) for other in designs):
                designs.append(_MassAlternation(self, known=designs).follow(rival))

        distinct: list[Design] = []
        for design in sorted(designs, key=lambda design: design.beta):
            if not any(_same_mode(design, other) for other in distinct):
                distinct.append(design)
        nearer = self._nearer_failure(distinct[0])
        return [nearer, *distinct] if nearer else distinct

    def adds_nothing(self, beta: float, known: Sequence[Design]) -> bool:
        """Whether a mode of this beta is negligible beside the `known`, in all its places."""
        return bool(known) and beta > negligible_beta(lowest_beta(known).beta, self._places)

    def _least_beta(self, circle: Minimum) -> float:
        """A bound on the beta of any mass near a circle. Ends and averaging only raise beta."""
        point = form_on_surface(self.model.plane, circle).point
        return point.beta / TRIAL_ALLOWANCE if point.converged else -math.inf

    def lower_circle(self, design: Design) -> Minimum | None:
        """A nearby circle that has already failed at the design point, and so has a lower beta."""
        if not self.grids or not design.point.converged:
            return None
        values = design_values(self.model, design)
        (refined,) = refined_circles(self.model, design.mass, values)
        (own_factor,) = self.model.factor(design.mass, values)
        return refined if refined.factor < own_factor * (1.0 - _LEAST_GAIN) else None

    def _with_room_for_ends(self, circles: Sequence[Minimum]) -> list[Minimum]:
        length = self.model.embankment.length
        fitting = [circle for circle in circles if self.model.least_width(circle) <= length]
        if not fitting:
            needed = min(map(self.model.least_width, circles))
            raise InputError(
                f"{length:g} has no room for two ellipsoidal ends, which need {needed:.3g} in all; "
                'use ends = "planar"',
                "embankment.length",
            )
        return fitting

    def _rival(self, design: Design) -> Minimum | None:
        """The grids' lowest circle at a design point, if it is unlike the design's own.

        Ends favour small circles, which need not be local minima in plane strain.
        """
        if not design.point.converged:
            return None
        values = design_values(self.model, design)
        lowest = lowest_on_grids(self.model, self.grids, design.mass, values)
        return None if lowest is None or alike(lowest, design.mass.circle) else lowest

    def _nearer_failure(self, lowest: Design) -> Design | None:
        """A run of FORM that did not converge, but met failure nearer the origin than `lowest`.

        It shows that the beta of `lowest` is not the embankment's.
        """
        nearer = max(lowest.beta - _BETA_TOLERANCE, 0.0)
        for design in self.form.unconverged:
            if design.point.response < 1.0 and design.point.beta <= nearer:
                return design
        return None


class _MassAlternation(Alternation[Minimum, Design]):
    """Follows one circle. Its FORM step also finds the width and the ends of lowest beta.

    It stops early once it is plain that it will add nothing to the `known` modes.
    """

    most_rounds = 20

    def __init__(self, search: DesignSearch, known: Sequence[Design]) -> None:
        self._search = search
        self._form = search.form
        self._known = known
        self._abandoned = False

    def form(self, surface: Minimum, previous: Design | None) -> Design:
        if previous is None:
            design = self._first_design(surface)
            # Its width is still rough, so a high beta does not yet rule it out.
            self._abandoned = self._repeats_known(design)
        else:
            design = self._on_circle(surface, previous)
            self._abandoned = self._repeats_known(design) or self._is_negligible(design)
        return design if self._abandoned else self._form.refine_width(design)

    def search(self, results: Mapping[int, Design]) -> list[Minimum | None]:
        (design,) = results.values()
        return [None if self._abandoned else self._search.lower_circle(design)]

    def give_up(self, last: Design, lower: Minimum) -> Design:
        design = self._on_circle(lower, last).rejected("the mass of lowest beta did not settle")
        self._form.unconverged.append(design)
        return design

    def _first_design(self, circle: Minimum) -> Design:
        """A rough design from a plane-strain circle, first tried one distance wide."""
        model = self._search.model
        width = min(model.distance, model.embankment.length)
        design = self._form.at(circle, max(width, model.least_width(circle)))
        lower = self._search.lower_circle(design)
        if lower:
            design = self._on_circle(lower, design)
        return self._form.scan_widths(design)

    def _on_circle(self, circle: Minimum, design: Design) -> Design:
        """FORM on another circle, at a design's width."""
        return self._form.at(circle, design.mass.width, near=design)

    def _repeats_known(self, design: Design) -> bool:
        return any(known.beta <= design.beta and _same_mode(known, design) for known in self._known)

    def _is_negligible(self, design: Design) -> bool:
        return self._search.adds_nothing(design.beta, self._known)


def _same_mode(first: Design, second: Design) -> bool:
    """Whether two designs have much the same circle, and owe their failure to the same input."""
    shares = [design.point.importance for design in (first, second) if design.point.converged]
    leading_inputs = {max(own, key=own.__getitem__) for own in shares}
    return alike(first.mass.circle, second.mass.circle) and len(leading_inputs) <= 1
