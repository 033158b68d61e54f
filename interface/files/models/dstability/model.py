"""Read one stage of a D-Stability project."""

from collections.abc import Mapping

from slopecal.files.models import findings
from slopecal.files.models.draft import Draft, one_line
from slopecal.files.models.dstability.calculations import Calculations
from slopecal.files.models.dstability.loads import add_loads, add_reinforcement
from slopecal.files.models.dstability.project import Project, choose_part
from slopecal.files.models.dstability.soils import add_layers, tie_soils
from slopecal.files.models.dstability.stage import Stage
from slopecal.files.models.dstability.states import StageStates
from slopecal.files.models.dstability.variables import Variables
from slopecal.files.models.record import Record


def read_dstability(content: bytes, chosen: Mapping[str, str]) -> Draft:
    """`chosen` may name a "scenario", a "stage" and a "calculation"."""
    project = Project(content)
    draft = Draft("D-Stability")
    choice = choose_part(project, chosen, draft)
    draft.source += f", {choice.description}"
    calculations = Calculations(project, choice)
    variables = Variables(calculations.uses_design_values, draft)
    if calculations.uses_design_values:
        draft.source += ", with design values"
    stages = [Stage(project, record, draft) for record in choice.stages]
    history = [StageStates(stage, variables, draft) for stage in stages]
    stage = stages[-1]

    draft.tables |= {"title": one_line(draft.source, 500), "units": "si"}
    draft.tables["geometry"] = stage.outline.geometry
    add_layers(history, variables, draft)
    draft.tables["water"] = stage.water.table(draft)
    add_loads(stage, draft)
    reinforcements = project.find("reinforcements", stage.record, "ReinforcementsId")
    add_reinforcement(reinforcements, stage.outline, draft)
    calculations.add_settings(stage.outline, draft)
    tie_soils(project, variables, draft)
    for record in choice.stages:
        _tie_states(project.find("statecorrelations", record, "StateCorrelationsId"), variables)
    if correlations := variables.correlations():
        draft.tables["correlations"] = correlations

    for member in project.unknown_members():
        draft.leave_out(f"the unknown part {member} of the file")
    draft.warn(findings.import_searches_everywhere("D-Stability"))
    draft.stored_results = list(calculations.stored_results())
    return draft


def _tie_states(correlations: Record, variables: Variables) -> None:
    for group in correlations.parts("StateCorrelations"):
        if group.flag("IsFullyCorrelated"):
            ids = list(map(str, group.items("CorrelatedStateIds")))
            for key in ("Stress", "Above", "Below"):
                variables.tie(*((state_id, key) for state_id in ids))
