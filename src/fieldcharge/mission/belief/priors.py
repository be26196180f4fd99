"""What the estimator assumes before it has evidence. `docs/estimator.md` has the model.

Sizes without a unit are shares of a sensor's capacity.
"""

TRIFLE = 0.02
"""A difference in charge that nobody would act on, and the noise of a gauge that is not known."""
SWING = 0.05
"""How far heat and weather move a reading, over about a day. Outdoor cells show this much."""
UNSURE = 0.1
"""How far off a stated energy is, and how far a rate drifts while one battery is used or filled."""
LARGE = 0.2
"""Radios brown out below about this level. No gauge errs by as much, unless it has steps."""
COARSEST = 0.25
"""The step of a gauge with four bars."""
LOWEST_TOP = 0.85
"""A full cell reads at least this: lithium that is charged to only 4.0 V."""
SIGMAS = 3.0
"""Standard deviations at which evidence beats an assumption."""
MEMORY = 10
"""Reports that a habit is averaged over. More would be slow to follow one that is changed."""
DRAIN_SPREAD_PER_S = 1e-4
"""In a series, any drain up to about a battery in three hours is thought possible."""
FIELD_SPREAD, CHARGER_SPREAD = 0.5, 0.1
"""Of efficiency. The law is often a guess, whereas transmitters of one make are much alike."""
LEAST = 0.02
"""The chance that a transmitter is dead, and the least efficiency that a plan can count on."""
SUSPECT = 20.0
"""Odds against a silence at which charge is no longer spent on it: 3.5 usual gaps. A mistake
costs little, as the next report undoes it."""
SURE = 10_000.0
"""The same for calling it flat or failed: 15 usual gaps. Healthy LoRaWAN sensors have missed 9."""
