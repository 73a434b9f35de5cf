"""The public names and their homes. The package and type checkers both read this list."""

from . import gallery as gallery, plots as plots
from ._version import __version__ as __version__
from .analysis.assess import Assessment as Assessment, assess as assess
from .analysis.calibrate import Calibration as Calibration, calibrate as calibrate
from .analysis.compare import Comparison as Comparison, Rule as Rule, compare as compare
from .analysis.curve import Frontier as Frontier
from .analysis.final_size import final_size as final_size
from .analysis.frontier import frontier as frontier
from .dynamics.endemic import EndemicState as EndemicState, endemic_state as endemic_state
from .dynamics.mean_field import MeanField as MeanField, mean_field as mean_field
from .dynamics.simulate import simulate as simulate
from .dynamics.simulation import Estimate as Estimate, Simulation as Simulation
from .dynamics.toll import FinalSize as FinalSize
from .errors import (
    ConvergenceError as ConvergenceError,
    InfeasibleError as InfeasibleError,
    InputError as InputError,
    NetcureError as NetcureError,
)
from .io.loading import read_network as read_network
from .model.composite import Layers as Layers, Scenarios as Scenarios, Schedule as Schedule
from .model.network import Network as Network
from .policy.levers.distancing import Distancing as Distancing
from .policy.levers.vaccine import Vaccine as Vaccine
from .policy.plan import Plan as Plan
from .policy.solve import solve as solve
from .report.page import write_report as write_report
from .solver.shared.trace import Step as Step
from .storage.plan_file import (
    UncheckedPlan as UncheckedPlan,
    load_plan as load_plan,
    save_plan as save_plan,
)
from .storage.verify import Verification as Verification, verify as verify
from .structure.partition import (
    PartitionCheck as PartitionCheck,
    check_partition as check_partition,
    equitable_partition as equitable_partition,
)
from .structure.quotient import Quotient as Quotient, quotient as quotient
from .structure.threshold import (
    epidemic_threshold as epidemic_threshold,
    growth_rate as growth_rate,
    reproduction_number as reproduction_number,
)
from .support.progress import show_progress as show_progress
