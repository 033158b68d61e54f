"""The betas that FORM must reach, for sampling to confirm a design."""

from dataclasses import dataclass, replace

from slopecal.calibration.reinforcement.sizing import Betas
from slopecal.reliability.estimators.estimate import beta_from_pf, pf_from_beta

#: Added to each aim: about the noise of a sampled beta.
_SPARE_BETA = 0.01
#: A sampled beta this far above its target is more than was asked for.
_WASTEFUL_BETA = 0.1
# FORM's error is bounded, so that one wild estimate cannot throw the next design far off.
_LEAST_FORM_ERROR = -0.5
_GREATEST_FORM_ERROR = 1.0


@dataclass(frozen=True)
class Aims:
    """The targets of a design, and what they ask of FORM.

    Attributes
    ----------
    target_beta : float
        Of the composite mode.
    share : float
        The greatest pf of the internal modes together, over the composite mode's.
    composite_error, internal_error : float
        FORM's beta less the sampled beta, on the last design.
    """

    target_beta: float
    share: float
    composite_error: float = 0.0
    internal_error: float = 0.0

    def composite(self) -> float:
        """The beta that FORM must give the composite mode."""
        return self.target_beta + self.composite_error + _SPARE_BETA

    def internal(self, composite_by_form: float) -> float:
        """The beta that FORM must give the internal modes, beside this one for the composite."""
        target = self._internal_target(composite_by_form - self.composite_error)
        return target + self.internal_error + _SPARE_BETA

    def are_met_by(self, sampled: Betas) -> bool:
        return min(self._surplus(sampled)) >= 0.0

    def are_far_exceeded_by(self, sampled: Betas) -> bool:
        return max(self._surplus(sampled)) >= _WASTEFUL_BETA

    def corrected(self, by_form: Betas, sampled: Betas) -> "Aims":
        """The aims that allow for FORM's error on this design."""
        return replace(
            self,
            composite_error=_bounded(by_form.composite - sampled.composite),
            internal_error=_bounded(by_form.internal - sampled.internal),
        )

    def _internal_target(self, composite_beta: float) -> float:
        """The internal modes' least beta. A needlessly safe composite mode does not raise it."""
        composite_pf = pf_from_beta(min(composite_beta, self.target_beta + _WASTEFUL_BETA))
        return beta_from_pf(self.share * composite_pf) or 0.0

    def _surplus(self, sampled: Betas) -> Betas:
        return Betas(
            composite=sampled.composite - self.target_beta,
            internal=sampled.internal - self._internal_target(sampled.composite),
        )


def _bounded(form_error: float) -> float:
    return min(max(form_error, _LEAST_FORM_ERROR), _GREATEST_FORM_ERROR)
