"""The rows of a check's tables."""

from analysis.core.clock import file_time
from analysis.quality.steps.finding import Finding
from analysis.quality.steps.record import Check

Row = dict[str, object]
CHANNEL_COLUMNS = ["recording", "channel", "fault", "reason", "action", "partner", "noise"]
STRETCH_COLUMNS = ["recording", "onset", "duration", "reason", "marked"]


def channel_rows(c: Check) -> list[Row]:
    """`fault` is empty where the channel is sound, or was declared so."""
    noise, rows = dict(zip(c.found.names, c.found.noise.round(2).tolist(), strict=True)), []
    for name in c.channels:
        one = c.plan.faults.get(name, Finding("", ""))
        if not one.fault and (overruled := c.found.findings.get(name)):
            one = Finding("", f"Overruled: it was found {overruled.fault}. {overruled.reason}")
        elif name == c.found.reference:
            one = one if one.fault else Finding("", "It is the reference.")
        values = [c.before.name, name, one.fault, one.reason, c.action(name), one.partner]
        rows.append(dict(zip(CHANNEL_COLUMNS, [*values, noise.get(name)], strict=True)))
    return rows


def stretch_rows(c: Check) -> list[Row]:
    """In the file's own clock."""
    return [
        {
            "recording": c.before.name,
            "onset": round(file_time(x.start, c.before.origins), 3),
            "duration": round(x.stop - x.start, 3),
            "reason": x.reason,
            "marked": x in c.plan.stretches,
        }
        for x in c.found.stretches
    ]


def recording_row(c: Check, verdict: str) -> Row:
    hum, heart = c.found.hum, c.found.heartbeat
    return {
        "recording": c.before.name,
        "verdict": verdict,
        "found": "; ".join(c.faults_text()),
        "done": "; ".join(c.repairs_text()),
        "n_channels": len(c.channels),
        "n_faulty": len(c.plan.faults),
        "n_interpolated": len(c.repair.interpolated),
        "usable_time": c.usable_time,
        "hum_hz": hum and hum.mains,
        "hum_uv": hum and hum.size,
        "heart_rate": heart and heart.rate,
        "heartbeat_uv": heart and heart.size,
        "blinks_a_minute": c.blink_rate,
        "muscle": c.muscle,
    }
