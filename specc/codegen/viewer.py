"""A module that has `Sample` but draws nothing, and so is quick to make."""

from types import ModuleType

from specc.codegen.emit import environment, finished
from specc.codegen.modules import module_from
from specc.ir.nodes import System
from specc.plan.layout import Layout
from specc.plan.names import codes_of
from specc.plan.views import views_of
from specc.runtime.multiplicative.inventory import SIZE_DIGITS


def viewer_for(system: System) -> ModuleType:
    layout = Layout(system)
    *views, interface = views_of(system, layout)
    template = environment().get_template("views/viewer.py.j2")
    views.insert(0, codes_of(layout))
    draft = template.render(views=views, part=interface, digits=SIZE_DIGITS)
    module = module_from(finished(draft, tidy=False))
    module.Sample._system = system
    return module
