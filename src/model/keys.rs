//! Every clause of the language, with its help: the one table that the loader and the editor read.

/// The kind of section in which a key means something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Coupled,
    Space,
    /// A coupled model or a cell space.
    Composite,
    Rules,
    /// Any section.
    Anywhere,
    /// A built-in atomic model.
    Atomic,
    /// A section with `type : atomic`.
    Behaviour,
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub place: Place,
    /// A typical value.
    pub example: &'static str,
    /// Whether CD++ knows the key.
    pub in_cdpp: bool,
    pub help: &'static str,
}

const fn key(name: &'static str, place: Place, example: &'static str, help: &'static str) -> Key {
    Key { name, place, example, in_cdpp: true, help }
}

const fn ours(name: &'static str, example: &'static str, help: &'static str) -> Key {
    Key { name, place: Place::Space, example, in_cdpp: false, help }
}

#[rustfmt::skip]
pub static KEYS: &[Key] = {
    use Place::*;
    &[
        key("components", Coupled, "room heater@Generator", "The sub-models, by section name; name@Kind is an atomic model."),
        key("in", Composite, "p q", "The input ports."),
        key("out", Composite, "r", "The output ports."),
        key("link", Composite, "out@a in@b", "Sends what leaves the first port to the others. A port with no @ is this model's own."),
        key("select", Composite, "a b", "Which of several simultaneous components or cells goes first in a serial run."),
        key("type", Space, "cell", "cell makes this section a cell space, and atomic an atomic model with functions of its own."),
        key("dim", Space, "(20,30)", "The size of the space; the first number counts rows."),
        key("width", Space, "30", "The number of columns."),
        key("height", Space, "20", "The number of rows."),
        key("delay", Space, "transport", "transport publishes every change after its delay; inertial lets a newer change preempt a waiting one; hybrid, only those that would come out no sooner."),
        key("defaultDelayTime", Space, "100", "The delay, in ms, of an input that has no port rules."),
        key("border", Space, "wrapped", "wrapped joins opposite edges; beyond a nowrapped border every value is ?."),
        key("neighbors", Space, "(-1,0) (0,0) (1,0)", "The offsets that a cell reads, or moore(r), or vonNeumann(r)."),
        key("localTransition", Space, "rules", "The section with the rules of every cell outside a zone."),
        key("zone", Space, "walls { (0,0)..(0,9) (3,3) }", "Gives boxes and single cells other rules. The later zone wins."),
        key("portInTransition", Space, "in@room(2,3) arrive", "The rules that a cell runs, instead of its own, on an input."),
        key("stateVariables", Space, "age mood", "Values private to each cell or atomic model, read as $name."),
        key("stateValues", Space, "0 1", "The initial values of the state variables."),
        key("neighborPorts", Space, "heat smoke", "Further values that each cell shows its neighbours, read as (0,1)~name."),
        key("initialValue", Space, "0", "The initial value of every cell. A formula in braces may read cellPos, parameters and random draws."),
        key("initialRow", Space, "2 0 0.5 ? 1", "A row number, then a value for each of its cells."),
        key("initialRowValue", Space, "2 0110?", "A row number, then one digit or ? for each of its cells."),
        key("initialCellsValue", Space, "start.val", "A file of lines (row,column) = value."),
        key("initialMapValue", Space, "start.map", "A file of one value a line, the last coordinate changing fastest."),
        key("initialVariablesValue", Space, "start.var", "A file of lines (row,column) = one value for each state variable."),
        ours("initialPortsValue", "start.ports", "A file of lines (row,column) = one value for each neighbour port. Other cells start with their own value on every port."),
        ours("initialRaster", "height.asc", "A grid of initial values, as .asc, .tif, .npy or .csv; a ~port or $variable may follow. It gives the size if there is no dim."),
        ours("cells", "regions.csv", "In place of dim: makes the space a graph, with a cell for each row of a table or each feature of a GeoJSON file."),
        ours("edges", "roads.csv", "For a graph, a table of from, to and perhaps weight: to hears from. Without it, polygons hear those they border."),
        ours("states", "0=dead 1=alive", "The values that a cell may hold, with names for the key and for rules."),
        ours("borderValue", "0", "The value beyond an unwrapped border."),
        ours("lattice", "hexagonal", "The shape of the cells: square, hexagonal or triangular."),
        ours("semantics", "formal", "formal compares a transport result with the computed value, as the papers do; cdpp, with the published one."),
        ours("confluentTransition", "collide", "The rules that a cell runs, instead of any others, in a collision."),
        ours("quantum", "0.5", "A result counts as a change only when it crosses a multiple of this."),
        ours("measure", "alive = count((0,0) = 1)", "A number to follow through a run, made of count, sum, mean, lowest and highest over the cells."),
        ours("stop", "alive = 0", "Ends the run with the first instant at which this condition on measures holds."),
        ours("assert", "cars = 40", "A condition on measures that must hold after every instant, or only `at 5s` or `at end`. The run stops where it fails."),
        Key { place: Anywhere, ..ours("parameter", "density = 0.6 in 0..1 step 0.05", "A named number for the whole model, with a slider. The comment on its line is its help.") },
        key("rule", Rules, "1 100 { (0,0) = 0 }", "A value, a delay in ms, and the condition under which they apply. The first true rule fires."),
        key("else", Rules, "other-rules", "The section to go on with when no rule here is true."),
        Key { place: Behaviour, ..ours("timeAdvance", "{ $left }", "ta: the time in ms until the next output, worked out at the start and after every transition. inf waits for input.") },
        Key { place: Behaviour, ..ours("output", "tick { $count } { t }", "λ: a port, a value and a condition. When the time advance runs out, every true output emits.") },
        Key { place: Behaviour, ..ours("internal", "{ $count := $count + 1; } { t }", "δint: assignments and a condition. After the outputs, the first true one applies.") },
        Key { place: Behaviour, ..ours("external", "{ $left := remaining + portValue(pause); } { t }", "δext: on input, the first true one applies. If none is true, the input is ignored and the clock runs on.") },
        Key { place: Behaviour, ..ours("confluent", "{ $count := 0; } { t }", "δcon: for input that comes just when the model is due. If none is true, internal applies and then external.") },
        key("distribution", Atomic, "exponential", "Of a Generator's or CPU's times, in seconds: constant, exponential, poisson, normal or chi."),
        key("value", Atomic, "1.5", "The time of a constant distribution, in seconds."),
        key("mean", Atomic, "10", "The mean of the distribution, in seconds."),
        key("deviation", Atomic, "2", "The standard deviation of a normal distribution, in seconds."),
        key("degreesFreedom", Atomic, "3", "Of a chi distribution."),
        key("initial", Atomic, "0", "A Generator's first value."),
        key("increment", Atomic, "1", "How much a Generator's value grows each time."),
        key("preparation", Atomic, "00:00:01:000", "How long a Queue holds its first job before it emits it."),
        key("frequency", Atomic, "00:01:00:000", "How often a Transducer reports. CD++ spells it frecuence."),
        key("timeUnit", Atomic, "00:01:00:000", "The time per which a Transducer counts its throughput."),
    ]
};

impl Key {
    pub fn named(name: &str) -> Option<&'static Self> {
        KEYS.iter().find(|key| key.name.eq_ignore_ascii_case(name))
    }

    /// Any section may hold rules.
    pub fn fits(&self, place: Place) -> bool {
        self.place == place
            || matches!(self.place, Place::Rules | Place::Anywhere)
            || (self.place == Place::Composite && matches!(place, Place::Coupled | Place::Space))
            || (place == Place::Behaviour
                && ["type", "in", "out", "states", "stateVariables", "stateValues"].contains(&self.name))
    }
}
