"""Why an instance has no plan, as far as that shows before solving."""

import math

from workbench.tanker.instance import TankerInstance


def obstacles(instance: TankerInstance) -> list[str]:
    return [
        f"No vessel can lift cargo {cargo.name}: {reason}."
        for c, cargo in enumerate(instance.cargoes)
        if instance.spot_price(c) == math.inf and (reason := instance.why_impossible(c))
    ]
