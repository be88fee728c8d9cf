"""`python -m analysis.ocular` generates the two libraries that ship, one for each preset."""

from analysis.core.settings import PRESETS
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.builtin import FOLDER, simulate_library

if __name__ == "__main__":
    for name in PRESETS:
        library = simulate_library(OcularSettings.preset(name))
        library.save(FOLDER / f"{name}.eeglens")
        print(f"{name}: {library.description}; {library.counts}")
