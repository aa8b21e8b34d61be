"""A priori ultimates and premiums from the spec, lined up with a triangle's origins."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.models.settings import Priors
from rjres.text import listing, named
from rjres.triangle import Triangle


def with_premium(triangle: Triangle, priors: Priors) -> Triangle:
    """The triangle with `priors.premium` as its premium."""
    if priors.premium is None:
        return triangle
    if triangle.premium is not None:
        raise InputError(
            "priors.premium is set, but the triangle's file gives a premium too. Keep one of them."
        )
    return replace(triangle, premium=_by_origin(triangle, priors.premium, "premium"))


def a_priori_ultimates(triangle: Triangle, priors: Priors) -> Floats:
    """Each origin's a priori ultimate; NaN where the spec gives none."""
    ultimates = _by_origin(triangle, priors.ultimates, "ultimates")
    if priors.loss_ratio is None:
        return ultimates
    if triangle.premium is None:
        raise InputError(
            "priors.loss_ratio needs a premium. Name its column in triangle.premium, "
            "or give the amounts in priors.premium."
        )
    ratios = _by_origin(triangle, priors.loss_ratio, "loss_ratio")
    stated = ~np.isnan(ultimates)
    if isinstance(priors.loss_ratio, float):
        if stated.all():
            raise InputError(
                "priors.ultimates covers every origin, so priors.loss_ratio would go unused. "
                "Remove one of them."
            )
        ratios[stated] = np.nan
    wanted = ~np.isnan(ratios)
    if (wanted & stated).any():
        raise InputError(
            "priors.ultimates and priors.loss_ratio both cover "
            f"{named('origin', triangle.origins, wanted & stated)}. Give each origin one of them."
        )
    if (unpriced := wanted & ~(triangle.premium > 0)).any():
        raise InputError(
            "priors.loss_ratio needs a positive premium, and there is none for "
            f"{named('origin', triangle.origins, unpriced)}. "
            "Give the loss ratio by origin and leave those out, or give their "
            "amounts in priors.ultimates."
        )
    return np.where(wanted, ratios * triangle.premium, ultimates)


def priors_up_to(triangle: Triangle, priors: Priors, earlier: Triangle) -> Priors:
    """The priors for an earlier state of the triangle, whose premium is already in it."""
    return with_ultimates(priors, earlier, a_priori_ultimates(triangle, priors))


def with_ultimates(priors: Priors, triangle: Triangle, ultimates: Floats) -> Priors:
    """The priors with these a priori ultimates, oldest first, in place of their own."""
    stated = zip(triangle.origins, ultimates.tolist(), strict=False)
    by_label = {origin: amount for origin, amount in stated if amount > 0}
    return priors.model_copy(
        update={"ultimates": by_label or None, "loss_ratio": None, "premium": None}
    )


def _by_origin(
    triangle: Triangle, given: float | list[float] | dict[str, float] | None, key: str
) -> Floats:
    origins = triangle.origins
    if isinstance(given, dict):
        if unknown := [label for label in given if label not in origins]:
            raise InputError(
                f"priors.{key} names origin {listing(unknown)}, but the triangle's origins run "
                f"from {origins[0]} to {origins[-1]}. Write the labels as `rjres check` shows them."
            )
        return np.array([given.get(origin, np.nan) for origin in origins])
    if isinstance(given, list):
        if len(given) != len(origins):
            raise InputError(
                f"priors.{key} lists {len(given)} figures, but the triangle has {len(origins)} "
                f"origins. Give one for each, or name them, as in {{{origins[-1]}: …}}."
            )
        return np.array(given, dtype=float)
    return np.full(len(origins), np.nan if given is None else given)
