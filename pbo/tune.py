import os
_V = dict(p.split("=") for p in os.environ.get("T", "").split(",") if p)
def T(name, default):
    v = _V.get(name)
    return default if v is None else (v if isinstance(default, str) else float(v) if isinstance(default, float) else int(float(v)))
