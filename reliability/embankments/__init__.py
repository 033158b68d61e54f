"""The reliability of a long embankment whose strength varies along it (Ji & Chan 2014).

A *mass* is a slide of finite width: a cylinder on a slip circle, with two ends. Inputs that vary
along the embankment are drawn at evenly spaced *control points*, and are linear between them.

Start at `embankment_reliability` in analysis.py. It finds the mass of lowest beta by FORM
(design_points.py), then samples the whole length for a failure anywhere (sampling.py).
"""
