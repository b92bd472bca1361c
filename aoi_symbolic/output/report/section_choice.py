"""The section of a report that explains the method of the model's solver."""

from ...errors import AoiError
from ...solvers.given import GivenSolver
from ...solvers.gossip import GossipSolver
from ...solvers.palm.solver import PalmSolver
from ...solvers.queues.slotted import SlottedQueueSolver
from ...solvers.queues.solver import QueueSolver
from ...solvers.regenerative.solver import RegenerativeSolver
from ...solvers.selection import select_solver
from ...solvers.shs.several_ages import SeveralAgesSolver
from ...solvers.shs.slotted import SlottedSolver
from ...solvers.shs.solver import ShsSolver
from ...spec.model import ModelRecord
from .clock_section import clock_section
from .page_layout import PageLayout
from .palm_section import palm_section
from .queue_section import queue_section, slotted_queue_section
from .section import ModelSection
from .shs_section import several_ages_section, shs_section


def model_section(model: ModelRecord, page: PageLayout) -> ModelSection:
    match solver := select_solver(model):
        case PalmSolver():
            return palm_section(solver.palm, page)
        case ShsSolver() | SlottedSolver() | SeveralAgesSolver() | GossipSolver():
            system = model.as_shs()
            return (several_ages_section if system.combination else shs_section)(system, page)
        case RegenerativeSolver():
            return clock_section(solver.system, page)
        case QueueSolver():
            return queue_section(solver.system, page)
        case SlottedQueueSolver():
            return slotted_queue_section(solver.system, page)
        case GivenSolver():
            return ModelSection("transform")
    raise AoiError(f"{type(solver).__name__} has no section for a report; use derive and plot.")
