"""Named kinds of book. A kind's name seeds its claims, so renaming one changes them."""

from dataclasses import replace

from validation.claims.kinds import CaseReserving, ClaimType, Delay, Kind, Recovery

# Each type starts with its name, claims a year, severity, its coefficient of variation, and the
# delays to report and to settle.
DAMAGE = ClaimType("damage", 3000, 2000, 1.2, Delay(0.7), Delay(2.5, 1.3), nil_chance=0.1)
INJURY = ClaimType(
    "injury", 40, 110_000, 1.5, Delay(4), Delay(34, 2), slow_is_large=0.6, partial_share=0.25
)
LIABILITY = ClaimType(
    "liability", 400, 22_000, 1.8, Delay(10), Delay(26, 1.8),
    slow_is_large=0.6, partial_share=0.25, nil_chance=0.25,
)  # fmt: skip
COMMERCIAL = ClaimType(
    "commercial", 900, 8000, 1.8, Delay(3), Delay(13, 1.4),
    slow_is_large=0.5, partial_share=0.35, nil_chance=0.15,
)  # fmt: skip
LARGE = ClaimType(
    "large", 30, 400_000, 1.3, Delay(6), Delay(24, 2), slow_is_large=0.3, partial_share=0.2
)
HOUSEHOLD = ClaimType(
    "household", 2500, 3000, 1.6, Delay(0.8), Delay(3.5, 1.1),
    slow_is_large=0.5, partial_share=0.3, nil_chance=0.12, season=0.4,
)  # fmt: skip
FIRE = ClaimType(
    "fire", 20, 120_000, 1.2, Delay(0.4), Delay(13, 2), slow_is_large=0.4, partial_share=0.6
)
STORM = ClaimType(
    "storm", 900, 4000, 1.4, Delay(1), Delay(6, 1.5),
    slow_is_large=0.4, partial_share=0.3, season=0.9, events_per_year=0.6,
)  # fmt: skip
TREATMENT = ClaimType("treatment", 30_000, 250, 0.9, Delay(1.2), Delay(0.7))
HOSPITAL = ClaimType("hospital", 4000, 1200, 0.8, Delay(2.5, 0.7), Delay(3, 0.8))
MEDICAL = ClaimType("medical", 1500, 1800, 1.5, Delay(1), Delay(5), partial_share=0.6)
LOST_TIME = ClaimType(
    "lost time", 300, 25_000, 1.3, Delay(1.5), Delay(24, 1.2),
    slow_is_large=0.8, partial_share=0.75, partials_per_year=4,
)  # fmt: skip
PENSION = ClaimType("pension", 12, 350_000, 0.6, Delay(20, 2), Delay(220, 2.5), annuity=True)
OWN_DAMAGE = ClaimType(
    "own damage", 4000, 2800, 1.1, Delay(0.5), Delay(3, 2),
    season=0.15, recovery=Recovery(0.3, 0.5, Delay(7, 1.6)),
)  # fmt: skip
MOTOR = (DAMAGE, INJURY)

_KINDS = (
    Kind("motor_monthly", "Many small quick claims and a few large slow ones", 60, 1, MOTOR),
    Kind("motor_quarterly", "The same mix, by quarter", 108, 3, MOTOR),
    Kind("motor_annual", "The same mix, by year", 180, 12, MOTOR),
    Kind(
        "growing", "Growing by 18% a year, with slower and more recent claims larger", 96, 3,
        (replace(COMMERCIAL, frequency=300, slow_is_large=1.0),),
        growth=0.18, severity_trend=0.05,
    ),
    Kind("few_large", "Few claims, all large", 120, 3, (LARGE,)),
    Kind(
        "property_catastrophes", "Seasonal property, with fires and winter storms", 84, 3,
        (HOUSEHOLD, FIRE, STORM), CaseReserving(error=0.4), inflation=0.02,
    ),
    Kind(
        "property_monthly", "Seasonal property with no catastrophe", 48, 1,
        (HOUSEHOLD, FIRE), CaseReserving(error=0.4),
    ),
    Kind(
        "health_monthly", "Very many small claims, and so very smooth", 48, 1,
        (replace(TREATMENT, season=0.1), HOSPITAL), CaseReserving(error=0.2, reviews_per_year=0),
        growth=0.03, severity_trend=0.04, level_sd=0.02, loss_ratio=0.85,
    ),
    Kind(
        "liability", "Reported late and settled slowly", 180, 12,
        (replace(LIABILITY, report=Delay(18, 1.2), settlement=Delay(34, 1.8)),),
        CaseReserving(bias=0.85, error=0.8), growth=0.02, inflation=0.03, level_sd=0.1,
    ),
    Kind(
        "workers_compensation", "Medical costs, lost time and indexed annuities", 180, 12,
        (MEDICAL, LOST_TIME, PENSION), CaseReserving(bias=0.9, error=0.4), inflation=0.02,
    ),
    Kind(
        "salvage", "Own damage whose recoveries outlast its payments", 72, 3,
        (OWN_DAMAGE,), CaseReserving(error=0.3),
    ),
    Kind("inflation", "Calendar inflation of 8% a year", 144, 12, (COMMERCIAL,), inflation=0.08),
    Kind(
        "shrinking", "Shrinking by 20% a year", 96, 3,
        (replace(COMMERCIAL, frequency=2000),), growth=-0.2,
    ),
    Kind(
        "thin", "About a dozen claims a year", 120, 12,
        (replace(LIABILITY, frequency=12, cv=1.5),), level_sd=0.1,
    ),
    Kind(
        "over_reserved", "Case reserves 40% too high", 120, 12,
        (COMMERCIAL,), CaseReserving(bias=1.4),
    ),
    Kind(
        "under_reserved", "Case reserves 40% too low", 120, 3,
        (LIABILITY,), CaseReserving(bias=0.6),
    ),
    Kind(
        "speeding_up", "Settling 4% sooner, and reserving 4% more strongly, each year", 144, 12,
        (LIABILITY,), CaseReserving(bias=0.7, drift=0.04), speed_up=0.04,
    ),
)  # fmt: skip

KINDS: dict[str, Kind] = {kind.name: kind for kind in _KINDS}
