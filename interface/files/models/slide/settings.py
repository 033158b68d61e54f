"""Go through every section and setting of a Slide model, and name those that are not imported."""

from slopecal.files.models.draft import Draft
from slopecal.files.models.record import as_number
from slopecal.files.models.slide.sections import Sections

#: The settings that are imported, and those that only steer the solver or the display.
_KNOWN_SETTINGS = {
    *("version", "title", "units", "seismic", "seismicv", "gammaw", "direction", "methods"),
    *("tolerance", "maxiter", "malpha", "init_trial_fs", "steffensen", "max_change_fs"),
    *("check_max_change_fs", "min_fs_iter", "check_min_fs_iter", "search", "circularsearch"),
    *("datamode", "nummaterials", "numanchors", "discretized", "fea mesh exists", "with_ru"),
    *("random_type", "random_method", "singlesource", "time_units", "use_date_for_stages"),
    *("stage_names", "permeability_units_imperial", "permeability_units_metric"),
    # These act only when one of the switches below is on.
    *("tensile percentage", "corpeng_check", "corpeng_val", "min_lambda", "max_lambda"),
    *("discard_below_fs_val", "discard_above_fs_val", "min_slice_weight", "min_slice_width"),
    *("max_base_angle", "maxnegporepressure", "advanced_options_type"),
    "advanced_options_rdd_method",
}
#: What each switch turns on.
_SWITCHES = {
    "tensile check": "the check for tension on slices",
    "apply_support_to_interslice": "support forces between slices",
    "check_min_lambda": "a least lambda",
    "check_max_lambda": "a greatest lambda",
    "check_discard_below_fs": "the discarding of surfaces with a low F",
    "check_discard_above_fs": "the discarding of surfaces with a high F",
    "check_min_slice_weight": "a least weight of slice",
    "check_min_slice_width": "a least width of slice",
    "check_max_base_angle": "a greatest inclination of a slice's base",
    "correctradius": "a correction of the radius",
    "correctnormal": "a correction of the normal force",
    "usemaxnegporepressure": "a limit on suction",
    "mode": "another mode of analysis",
    "probability_analysis": "the probability distributions, so every input is at its mean",
    "sensitivity analysis": "the sensitivity analysis",
    "seismic_stage2": "the staged seismic analysis",
    "transient": "transient groundwater",
    "design_selection": "the design standard's partial factors; see `slopecal check --presets`",
    "advanced_options": "rapid drawdown or excess pore pressure",
}
#: Sections that are read elsewhere, or that hold only what a switch or a material's key turns on.
_KNOWN_SECTIONS = {
    *("model description", "material types", "material properties", "vertices", "cells", "slope"),
    *("exterior", "water table", "forces", "anchors", "anchor types", "slope limits"),
    *("tension crack", "tension crack properties", "geometry info", "dist load group"),
    *("design standard array", "probability settings", "strength functions"),
    *("start discrete strength fns", "end discrete strength fns", "user defined support"),
    *("modified snowden strength functions", "user defined water method", "user defined bc"),
    *("material gen. hoek-brown", "stats params loads", "materials mc correlation"),
    *("seismic random var", "water table stats", "drawdown line stats", "stats params piezos"),
    *("stats params tension crack", "gwmesh setup", "gwmesh auto refine mesh", "disc regions"),
    *("new density regions", "fea analysis", "discharge sections start", "discharge sections end"),
    *("grids", "centers", "surfaces", "material random vars", "support random vars"),
    "back analysis of support",
}
_SECTION_WORDS = {
    "drawdown line": "the drawdown line",
    "piezos": "the piezometric lines",
    "pore pressures": "the grid of pore pressures",
    "search focus": "the search's focus",
    "interface": "the interfaces",
}
_SEARCH_SECTIONS = {
    *("grid search", "block search", "path search", "threepoint search", "maxcoverage search"),
    *("simulatedannealing search", "autoslope search", "cuckoo search", "optimize surfaces"),
    *("circular analysis", "noncircular analysis"),
}
#: The keys of those sections that say how hard to search, and not which surfaces are allowed.
_SEARCH_KEYS = """
    slices rinc composite reverse_curvature samples leftstart leftend rightstart rightend random
    convex optimize weightlower divisionsalong circlesperdiv iterations percentkept nvertices ngen
    nepsilon ftol c numvertices min_delta_fos step_reduction_factor max_iterations which_surface
    convex_surfaces_only less_than_fs nsurf horizontal total_concave_angle use_total_concave_angle
    multiple_groups snap_distance snap_distance_auto do_snap use_checks max_concave_angle
    use_max_concave_angle
"""


def name_the_rest(sections: Sections, draft: Draft) -> None:
    _name_settings(sections, draft)
    for name, lines in sections.lines.items():
        if name in _SEARCH_SECTIONS:
            _name_search_keys(sections, name, draft)
        elif lines and name not in _KNOWN_SECTIONS:
            draft.leave_out(_SECTION_WORDS.get(name, f"the unknown section {name!r}"))
    for name in ("material random vars", "support random vars"):
        if _is_on(sections.settings(name).text("num")):
            draft.leave_out(f"the probability distributions under {name!r}")
    if _is_on(sections.settings("back analysis of support").text("compute")):
        draft.leave_out("the back analysis of support; see `slopecal reinforce`")


def _name_settings(sections: Sections, draft: Draft) -> None:
    for key, value in sections.settings("model description").values.items():
        if key in _SWITCHES:
            if _is_on(value):
                draft.leave_out(f"{_SWITCHES[key]} ({key}: {value})")
        elif key == "water":
            if value != "hu":
                draft.leave_out(f"the pore pressures of the groundwater method {value!r}")
        elif key not in _KNOWN_SETTINGS and not key.startswith("str_"):
            draft.leave_out(f"the unknown setting {key}: {value}")


def _name_search_keys(sections: Sections, name: str, draft: Draft) -> None:
    settings = sections.settings(name)
    if _is_on(settings.text("composite")):
        draft.leave_out("composite surfaces, which follow the base; search with --noncircular")
    for key in settings.unknown_keys(_SEARCH_KEYS):
        draft.leave_out(f"{key}: {settings.text(key)}, under {name!r}")


def _is_on(value: str) -> bool:
    return value.lower() not in ("", "no") and as_number(value) != 0
