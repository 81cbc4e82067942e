"""A week's roster for a ward: hard rules, and wishes that may be overruled at a price."""

import pbo

NURSES = ["A", "B", "C", "D", "E", "F", "G", "H"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHIFTS = ["early", "late", "night"]
EARLY, LATE, NIGHT = range(3)
SATURDAY, SUNDAY = 5, 6
STAFF_NEEDED = [2, 2, 1]
#: (nurse, day, how much it matters) for each wish for a day off.
DAYS_OFF = [(0, 4, 3), (1, 4, 2), (2, 4, 1), (3, 4, 4), (4, 0, 2), (5, 6, 3), (6, 5, 2), (7, 5, 1)]

model = pbo.Model()
works = model.binaries("works", (len(NURSES), len(DAYS), len(SHIFTS)))
on_duty = works.sum(axis=2)

model.add(works.sum(axis=0) == STAFF_NEEDED, "cover")
model.add(on_duty <= 1, "one shift a day")
model.add(on_duty.sum(axis=1) >= 4, "at least four shifts")
model.add(on_duty.sum(axis=1) <= 5, "at most five shifts")
model.add(works[:, :-1, NIGHT] + works[:, 1:, EARLY] + works[:, 1:, LATE] <= 1, "rest after nights")

model.add(on_duty[:, SATURDAY] == on_duty[:, SUNDAY], "whole weekends", penalty=2)
model.add(works[:, :-1, LATE] + works[:, 1:, EARLY] <= 1, "no early after late", penalty=1)
for nurse, day, weight in DAYS_OFF:
    model.add(on_duty[nurse, day] == 0, f"{NURSES[nurse]} off on {DAYS[day]}", penalty=weight)

result = pbo.solve(model, time_limit=60)
print(f"{result.status}: penalty {result.objective}")
print("  ", *(f"{day:<5}" for day in DAYS))
for name, week in zip(NURSES, result.value(works), strict=True):
    print(f"{name} ", *(f"{SHIFTS[day.argmax()] if day.any() else '-':<5}" for day in week))
