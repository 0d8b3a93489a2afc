"""The rows of points.csv for a cell study: one for each flow and Prandtl number."""

import math
from typing import Any

from platecal.cfd.gci import level_errors
from platecal.plates.plate import Plate
from platecal.workflow.corrections.curve import CorrectedSweep, SolvedPoint
from platecal.workflow.corrections.edges import strip_width
from platecal.workflow.study import Study

Row = dict[str, Any]

COLUMNS = (
    *("plate", "model", "mesh", "role", "Re", "Pr", "Nu", "f_darcy"),
    *("h_W_m2K", "dp_Pa", "T_out_K", "status", "Nu_raw", "f_darcy_raw", "corrected_by"),
    *("velocity_m_s", "flow_m3_s", "strip_width_m"),
    *("Nu_mesh_error", "f_mesh_error", "Nu_mesh_method", "f_mesh_method"),
    *("Nu_extrapolated", "f_extrapolated", "Nu_standard_error", "f_standard_error"),
    *("heat_imbalance", "y_plus", "y_plus_max", "cells", "note", "point", "solver"),
    *("wall_condition", "Nu_model_error", "f_model_error"),
)


def cell_rows(study: Study, curve: CorrectedSweep) -> list[Row]:
    """The rows of one plate's corrected sweep, in SI: the sweep first, then anchors and strips."""
    flows = sorted(curve.flows, key=lambda flow: (flow.role != "sweep", flow.role, flow.re))
    return [
        _row(study, curve.plate, flow, number) | _model_errors(curve, flow, number)
        for flow in flows
        for number in range(len(flow.result.point.prandtl))
    ]


def _model_errors(curve: CorrectedSweep, flow: SolvedPoint, number: int) -> Row:
    errors = curve.model_errors().get(flow.re) if flow.role == "sweep" else None
    if errors is None:
        return {}
    return {"Nu_model_error": float(errors[1 + number]), "f_model_error": float(errors[0])}


def _row(study: Study, plate: Plate, flow: SolvedPoint, number: int) -> Row:
    result, point = flow.result, flow.result.point
    pr, diameter = point.prandtl[number], plate.hydraulic_diameter
    fluid = study.properties()
    velocity = point.re * fluid.viscosity / (fluid.density * diameter)
    row: Row = dict.fromkeys(COLUMNS) | {
        "plate": plate.label,
        "model": result.answer.model if result.usable else point.model,
        "mesh": point.mesh,
        "role": flow.role,
        "Re": point.re,
        "Pr": pr,
        "status": result.status,
        "velocity_m_s": velocity,
        "flow_m3_s": study.width and velocity * plate.gap * study.width,
        "strip_width_m": strip_width(plate, point.strip_periods)
        if point.extent == "strip"
        else None,
        "note": "; ".join(result.notes),
        "point": point.key,
        "solver": result.solver,
        "wall_condition": point.wall_condition,
    }
    if not result.usable:
        return row
    friction, *nusselts = map(float, flow.raw * flow.factor)
    nusselt, level, diameters = nusselts[number], result.answer, study.length / diameter
    transfer_units = 4 * nusselt * diameters / (point.re * pr)
    f_mesh, *nusselt_meshes = level_errors(result.levels)
    return row | {
        "Nu": nusselt,
        "f_darcy": friction,
        "h_W_m2K": nusselt * fluid.conductivity / diameter,
        "dp_Pa": friction * diameters * fluid.density * velocity**2 / 2,
        "T_out_K": study.wall + (study.inlet - study.wall) * math.exp(-transfer_units),
        "Nu_raw": level.nusselt[number],
        "f_darcy_raw": level.f_darcy,
        "corrected_by": " and ".join(flow.corrections),
        "Nu_mesh_error": nusselt_meshes[number].error,
        "f_mesh_error": f_mesh.error,
        "Nu_mesh_method": nusselt_meshes[number].method,
        "f_mesh_method": f_mesh.method,
        "Nu_extrapolated": nusselt_meshes[number].extrapolated,
        "f_extrapolated": f_mesh.extrapolated,
        "Nu_standard_error": level.nusselt_error[number],
        "f_standard_error": level.f_error,
        "heat_imbalance": level.heat_imbalance,
        "y_plus": level.y_plus,
        "y_plus_max": level.y_plus_max,
        "cells": level.cells,
    }
