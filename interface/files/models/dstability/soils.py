"""A zone's weights and strengths, above and below the phreatic line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.files.models.draft import Draft, Table
from slopecal.files.models.dstability.dilatancy import reduced_for_dilatancy
from slopecal.files.models.dstability.history import history_keys, sampled
from slopecal.files.models.dstability.project import Project, name_unknown_keys
from slopecal.files.models.dstability.stage import WEIGHT_ABOVE, WEIGHT_BELOW
from slopecal.files.models.dstability.states import StageStates, yield_stress
from slopecal.files.models.dstability.variables import (
    Quantity,
    Variables,
    deterministic_value,
)
from slopecal.files.models.outline import enclosed_by
from slopecal.files.models.record import Record
from slopecal.kernels.layout import Floats, X
from slopecal.stability.model.inputs import InputError

_C_AND_PHI = ("Cohesion", "FrictionAngle")
_S_AND_M = ("ShearStrengthRatio", "StrengthIncreaseExponent")
_PARAMETERS = (*_C_AND_PHI, *_S_AND_M)
_MOHR_COULOMB_MODELS = ("MohrCoulombClassic", "MohrCoulombAdvanced", "CPhi")
_C_WITH_PHI = "CohesionAndFrictionAngleCorrelated"
_S_WITH_M = "ShearStrengthRatioAndShearStrengthExponentCorrelated"
_MODEL_KEYS = " ".join(
    [
        _C_WITH_PHI,
        _S_WITH_M,
        *(f"{key} {key}StochasticParameter" for key in (*_PARAMETERS, "Dilatancy")),
    ]
)
_SOIL_KEYS = f"""
    Name Code IsProbabilistic {WEIGHT_ABOVE} {WEIGHT_BELOW} {_MODEL_KEYS} SuTable SigmaTauTable
    ShearStrengthModelTypeAbovePhreaticLevel ShearStrengthModelTypeBelowPhreaticLevel
    MohrCoulombClassicShearStrengthModel MohrCoulombAdvancedShearStrengthModel SuShearStrengthModel
"""
#: With an exponent of 1, su is this ratio times `past_stress`, which can so state any field of su.
_RATIO_OF_FIELD = 0.001


def add_layers(history: Sequence[StageStates], variables: Variables, draft: Draft) -> None:
    for number, zone in enumerate(history[-1].stage.zones):
        soil = zone.owner.soil
        name_unknown_keys(soil, _SOIL_KEYS, draft)
        name = draft.new_name(soil.text("Name") or soil.text("Code"), "soil")
        layer = {"name": name, "polygon": zone.corners, "unit_weight": soil.number(WEIGHT_ABOVE)}
        is_wet, is_dry = _sides_of_water(history[-1], number)
        if is_wet and soil.number(WEIGHT_BELOW) != soil.number(WEIGHT_ABOVE):
            layer["saturated_unit_weight"] = soil.number(WEIGHT_BELOW)
        above, below = (
            soil.text(f"ShearStrengthModelType{side}PhreaticLevel") for side in ("Above", "Below")
        )
        strengths = _Strengths(history, number, soil, variables, draft)
        own = strengths.of(below if is_wet else above, name)
        if is_wet and above != below and (is_dry or strengths.is_complete(above)):
            second = strengths.of(above, f"{name}.above_water")
            own = own | {"above_water": second} if own and second else {}
        draft.add("layers", layer | own)


def _sides_of_water(states: StageStates, zone: int) -> tuple[bool, bool]:
    """Whether some of a zone is below the phreatic line, and whether some is above it."""
    line, shape = states.stage.water.phreatic, states.stage.zones[zone].shape
    if not line:
        return False, True
    _, lowest, _, _ = shape.bounds
    bottom = min(lowest, *(y for _, y in line)) - 1.0
    wet = enclosed_by([*line, (line[-1][X], bottom), (line[0][X], bottom)])
    wet_share = shape.intersection(wet).area / shape.area
    soil = states.stage.zones[zone].owner.soil
    below = soil.text("ShearStrengthModelTypeBelowPhreaticLevel")
    # A dry layer keeps its strength below the line where it can, since a study may raise the water.
    return wet_share > 0 or _has_values(soil, below), wet_share < 1 - 1e-9


def _model_table(soil: Record, model: str) -> Record:
    """Content version 1 keeps every model's parameters in the soil itself."""
    key = f"{model}ShearStrengthModel"
    return soil.part(key) if key in soil else soil


def _has_values(soil: Record, model: str) -> bool:
    """Whether a model is one that can be stated exactly, with its parameters filled in."""
    keys = {"Su": _S_AND_M} | dict.fromkeys(_MOHR_COULOMB_MODELS, _C_AND_PHI)
    return model in keys and all(map(_model_table(soil, model).has_number, keys[model]))


@dataclass(frozen=True)
class _Strengths:
    """Turns the strength models of one zone's soil into keys. `name` prefixes their inputs."""

    history: Sequence[StageStates]
    zone: int
    soil: Record
    variables: Variables
    draft: Draft

    def is_complete(self, model: str) -> bool:
        return _has_values(self.soil, model)

    def of(self, model: str, name: str) -> Table:
        table = _model_table(self.soil, model)
        if table is not self.soil:
            name_unknown_keys(table, _MODEL_KEYS, self.draft)
        if model in _MOHR_COULOMB_MODELS:
            return self._mohr_coulomb(table, model, name)
        if model == "Su":
            return self._shansep(table, f"{name}.shansep")
        if model == "SuTable":
            return self._su_table(self.soil.part("SuTable"))
        if model == "SigmaTauTable":
            return self._envelope(self.soil.part("SigmaTauTable"))
        self.draft.leave_out(f"the strength of {self.soil.place}, whose model is {model}")
        return {}

    def _pair(self, table: Record, keys: Sequence[str], tie: str) -> list[Quantity]:
        if table.flag(tie):
            self.variables.tie(*((self.soil.text("Id"), key) for key in keys))
        is_random = self.soil.flag("IsProbabilistic")
        return [self.variables.quantity(table, key, is_random) for key in keys]

    def _placed(self, name: str, keys: Table, parameters: Sequence[str]) -> Table:
        for (key, quantity), parameter in zip(keys.items(), parameters, strict=True):
            self.variables.place((self.soil.text("Id"), parameter), f"{name}.{key}", quantity)
        return keys

    def _mohr_coulomb(self, table: Record, model: str, name: str) -> Table:
        cohesion, friction = self._pair(table, _C_AND_PHI, _C_WITH_PHI)
        if model != "MohrCoulombClassic":
            dilatancy = self.variables.quantity(
                table, "Dilatancy", self.soil.flag("IsProbabilistic")
            )
            if isinstance(dilatancy, dict):
                self.draft.leave_out(f"the scatter of the dilatancy of {self.soil.place}")
            if deterministic_value(dilatancy):
                self.draft.guess("a dilatancy above 0 reduces c and tan(phi) by Davis's factor")
            if isinstance(friction, dict):
                self.draft.adjust(
                    f"the friction angle of {self.soil.place}, reduced for dilatancy, is a "
                    "lognormal with the same mean and sd; its cohesion is reduced at the mean angle"
                )
            cohesion, friction = reduced_for_dilatancy(
                cohesion, friction, deterministic_value(dilatancy)
            )
        keys = {"cohesion": cohesion, "friction_angle": friction}
        return self._placed(name, keys, _C_AND_PHI)

    def _shansep(self, table: Record, name: str) -> Table:
        ratio, exponent = self._pair(table, _S_AND_M, _S_WITH_M)
        past = history_keys(self.history, self.zone, name, self.variables, self.draft)
        keys = self._placed(name, {"ratio": ratio, "exponent": exponent}, _S_AND_M)
        return {"shansep": keys | past}

    def _envelope(self, table: Record) -> Table:
        self.draft.guess("a SigmaTauTable is tau against sigma', straight on past its last point")
        if table.flag("IsSigmaTauTableProbabilistic"):
            self.draft.leave_out(
                f"the scatter of the table of {self.soil.place}; add strength_factor"
            )
        rows = table.parts("SigmaTauTablePoints")
        return {
            "envelope": [(r.number("EffectiveStress"), r.number("ShearStrength")) for r in rows]
        }

    def _su_table(self, table: Record) -> Table:
        rows = sorted(
            (r.number("EffectiveStress"), r.number("Su")) for r in table.parts("SuTablePoints")
        )
        if not rows:
            raise InputError(f"has an empty su table for {self.soil.place}; fill it in")
        stresses, strengths = zip(*rows, strict=True)
        exponent = min(max(table.number("StrengthIncreaseExponent", 1), 0.0), 1.0)
        self.draft.leave_out(
            f"the su table of {self.soil.place}, with any scatter: su is fixed at its values for "
            "this stage's stresses, and does not follow a change of water, weight or load"
        )

        def su_over_ratio(x: float, y: Floats) -> Floats:
            stress = np.maximum(self.history[-1].stage.effective_stress(x, y), 1e-3)
            ocr = np.maximum(yield_stress(self.history, x, y) / stress, 1.0)
            if np.any(ocr > 1.001):
                self.draft.guess("su from a table is multiplied by OCR^m")
            return np.interp(stress, stresses, strengths) * ocr**exponent / _RATIO_OF_FIELD

        field = sampled(self.history, self.zone, su_over_ratio)
        keys = {"ratio": _RATIO_OF_FIELD, "exponent": 1.0}
        return {"shansep": keys | {"past_stress": field} if field else keys}


def tie_soils(project: Project, variables: Variables, draft: Draft) -> None:
    """Tie each parameter of a soil to the same one of the soils that it is correlated with."""
    for document in project.documents("soilcorrelations"):
        for group in document.parts("SoilCorrelations"):
            ids = list(map(str, group.items("CorrelatedSoilIds")))
            draft.guess("correlated soils have rho = 1 between the same parameters")
            for parameter in _PARAMETERS:
                variables.tie(*((soil_id, parameter) for soil_id in ids))
