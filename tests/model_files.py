"""Small models in other programs' formats, of our own making."""

import copy
import json
import zipfile

# A 10 m slope of fill on 10 m of clay, with its toe at x = 20.
FILL = [(20, 0), (40, 10), (70, 10), (70, 0)]
CLAY = [(0, -10), (0, 0), (20, 0), (70, 0), (70, -10)]
CIRCLE = (27.0, 16.0, 20.0)
SOIL = "water: 1 wtable: 1 uw: 19 hutype: 0 withru: 0"

SLIDE = {
    "model description": ["version: 6.020", "units: metric", "water: hu", "gammaw: 9.81"],
    "material types": [
        f"soil1 = type: 0 c: 5 phi: 30 {SOIL}",
        f"soil2 = type: 0 c: 12 phi: 20 {SOIL}",
    ],
    "anchor types": ["anchor1 = type: 1 fa: 0 sp: 1 cap: 40"],
    "vertices": [
        f"{k} x: {x} y: {y}"
        for k, (x, y) in enumerate(
            [*FILL, (0, -10), (0, 0), (70, -10), (70, 4), (40, 8), (70, 8)], 1
        )
    ],
    "cells": [
        f"{k}  vertices: {cell} material: soil{soil}"
        for k, (cell, soil) in enumerate(
            [("[1,2,4]", 1), ("[2,3,4]", 1), ("[5,6,1]", 2), ("[5,1,7]", 2), ("[1,4,7]", 2)], 1
        )
    ],
    "anchors": ["1 x1: 30 y1: 5 x2: 55 y2: 3 material: anchor1"],
    "water table": ["vertices: [6,1,8]"],
    "forces": [
        "1 type: 0 x1: 50 y1: 10 x2: 42 y2: 10 angle: 270 load: 30 load2: 10",
        "2 type: 1 x1: 41 y1: 10 angle: 270 load: 25",
    ],
    "slope limits": ["x1: 0 y1: 0 x2: 70 y2: 10"],
    "material properties": [
        "fill    red: 1  green: 2  blue: 3",
        "clay    red: 1  green: 2  blue: 3",
    ],
}


def slide_text(changes=None):
    sections = SLIDE | (changes or {})
    blocks = ["\r\n  ".join([f"{name}:", *lines]) for name, lines in sections.items()]
    return "\r\n\r\n".join(blocks) + "\r\n"


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(
                name, content if isinstance(content, str | bytes) else json.dumps(content)
            )
    return path


def points(*pairs):
    return [{"X": x, "Z": z} for x, z in pairs]


def stochastic(mean, sd):
    return {"IsProbabilistic": True, "Mean": mean, "StandardDeviation": sd}


def soil(name, model, **tables):
    return {
        "Id": name,
        "Name": name,
        "IsProbabilistic": True,
        "VolumetricWeightAbovePhreaticLevel": 18,
        "VolumetricWeightBelowPhreaticLevel": 20,
        "ShearStrengthModelTypeAbovePhreaticLevel": model,
        "ShearStrengthModelTypeBelowPhreaticLevel": model,
        **tables,
    }


def stage(number, label):
    ids = dict.fromkeys(("GeometryId", "SoilLayersId", "LoadsId", "ReinforcementsId"), "1")
    return {"Label": label, **ids, "DecorationsId": number, "WaternetId": number, "StateId": number}


def waternet(number, level):
    line = {"Id": "p", "Points": points((10, level), (60, level))}
    return {"Id": number, "UnitWeightWater": 10, "PhreaticLineId": "p", "HeadLines": [line]}


_FRICTIONAL = {"Cohesion": 6, "FrictionAngle": 30, "Dilatancy": 0}
_SU = {
    "ShearStrengthRatio": 0.25,
    "ShearStrengthRatioStochasticParameter": stochastic(0.3, 0.03),
    "StrengthIncreaseExponent": 0.8,
}
_STATE = {"StateType": "Pop", "Pop": 30, "PopStochasticParameter": stochastic(40, 5)}
_STIX = {
    "scenarios/scenario.json": {
        "Label": "Dry season",
        "ContentVersion": "2",
        "Stages": [stage("1", "Low")],
        "Calculations": [{"Label": "Single", "CalculationSettingsId": "1", "ResultId": "9"}],
    },
    "scenarios\\scenario_1.json": {
        "Label": "Flood",
        "Stages": [stage("1", "Low"), stage("2", "High")],
    },
    "soils.json": {
        "Soils": [
            soil("fill", "MohrCoulombAdvanced", MohrCoulombAdvancedShearStrengthModel=_FRICTIONAL),
            soil("clay", "Su", SuShearStrengthModel=_SU),
        ]
    },
    "geometries/geometry.json": {
        "Id": "1",
        "Layers": [{"Id": "a", "Points": points(*FILL)}, {"Id": "b", "Points": points(*CLAY)}],
    },
    "soillayers/soillayers.json": {
        "Id": "1",
        "SoilLayers": [{"LayerId": "a", "SoilId": "fill"}, {"LayerId": "b", "SoilId": "clay"}],
    },
    "decorations/decorations.json": {"Id": "1"},
    "decorations/decorations_1.json": {"Id": "2"},
    "waternets/waternets.json": waternet("1", -4),
    "waternets/waternets_1.json": waternet("2", 0),
    "states/states.json": {
        "Id": "1",
        "StatePoints": [
            {
                "Id": "s",
                "LayerId": "b",
                "IsProbabilistic": True,
                "Point": {"X": 5, "Z": -2},
                "Stress": _STATE,
            }
        ],
    },
    "states/states_1.json": {"Id": "2"},
    "loads/loads.json": {"Id": "1", "UniformLoads": [{"Start": 42, "End": 50, "Magnitude": 13}]},
    "reinforcements/reinforcements.json": {"Id": "1"},
    "calculationsettings/calculationsettings.json": {
        "Id": "1",
        "AnalysisType": "Bishop",
        "CalculationType": "Deterministic",
        "ModelFactorMean": 1.05,
        "ModelFactorStandardDeviation": 0.105,
    },
    "results/bishop/bishopresult.json": {
        "Id": "9",
        "FactorOfSafety": 3.0,
        "Circle": {"Center": {"X": CIRCLE[0], "Z": CIRCLE[1]}, "Radius": CIRCLE[2]},
    },
}


def stix_members(changes=None):
    """The documents, with values set at paths such as "soils Soils 0 Name"."""
    members = copy.deepcopy(_STIX)
    by_stem = {
        name.replace("\\", "/").split("/")[-1][:-5]: table for name, table in members.items()
    }
    for path, value in (changes or {}).items():
        *parents, key = [int(word) if word.isdigit() else word for word in path.split()]
        table = by_stem
        for parent in parents:
            table = table[parent]
        table[key] = value
    return members


def drawing(outlines=None, units=6, scale=1):
    import ezdxf

    document = ezdxf.new(units=units)
    for layer, corners in ({"FILL": FILL, "CLAY": CLAY} if outlines is None else outlines).items():
        scaled = [(scale * x, scale * y) for x, y in corners]
        document.modelspace().add_lwpolyline(scaled, close=True, dxfattribs={"layer": layer})
    return document
