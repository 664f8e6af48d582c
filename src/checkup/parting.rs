//! Two models run side by side, until they part.

use crate::analysis::diff::paired_spaces;
use crate::engine::{Simulation, Unobserved};
use crate::model::CellId;
use crate::syntax::same_name;
use crate::value::Time;

/// The first instant after which two runs are not the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Parting {
    pub time: Time,
    /// A cell of the first model, unless one of the runs has stopped with an error.
    pub cell: Option<CellId>,
    pub message: String,
}

/// Compares what the cells publish. `None` if the runs agree up to `until`, or up to where `goes_on` ends them.
pub fn first_parting(mut runs: [Simulation; 2], until: Time, goes_on: impl Fn() -> bool) -> Option<Parting> {
    let spaces = paired_spaces([runs[0].model(), runs[1].model()]);
    while goes_on() {
        let time = runs
            .iter()
            .filter_map(|run| Some(run.next_moment()?.time))
            .min()
            .filter(|time| *time <= until)?;
        runs.iter_mut().for_each(|run| _ = run.run_until(time, &mut Unobserved));
        if let Some((cell, values)) = spaces.iter().find_map(|pair| first_difference(&runs, *pair)) {
            let message =
                format!("the runs differ at {time}, in cell {}: {values}", runs[0].model().cell_name(cell));
            return Some(Parting { time, cell: Some(cell), message });
        }
        match runs.each_ref().map(Simulation::failure) {
            [Some(_), Some(_)] => return None,
            [None, None] => {}
            [first, second] => {
                let side = usize::from(first.is_none());
                let cause = first.or(second)?.diagnostic(runs[side].model()).message;
                let message = format!(
                    "the runs differ at {time}, where only the {} stops: {cause}",
                    ["first", "second"][side]
                );
                return Some(Parting { time, cell: None, message });
            }
        }
    }
    None
}

/// Among the cells and the ports that both spaces have.
fn first_difference(runs: &[Simulation; 2], [ours, theirs]: [usize; 2]) -> Option<(CellId, String)> {
    let (first, second) = (&runs[0].model().spaces[ours], &runs[1].model().spaces[theirs]);
    if first.lattice.dimensions() != second.lattice.dimensions()
        || first.graph().is_some() != second.graph().is_some()
    {
        return None;
    }
    let of_port = |(port, name): (usize, &String)| {
        let own = runs[0].published(ours, port);
        let other = runs[1].published(theirs, second.ports.iter().position(|other| same_name(name, other))?);
        let is_alike = first.lattice.size == second.lattice.size
            && first
                .graph()
                .zip(second.graph())
                .is_none_or(|(first, second)| first.ids.iter().eq(&second.ids));
        if is_alike
            && own.parts().len() == 1
            && own.dictionary() == other.dictionary()
            && own.is_identical(other)
        {
            return None;
        }
        own.iter().enumerate().find_map(|(index, value)| {
            let counterpart = other.get(match first.graph().zip(second.graph()) {
                _ if is_alike => index,
                Some((first, second)) => second.ids.get_index_of(&first.ids[index])?,
                None => second.lattice.index(&first.lattice.coordinates(index))?,
            });
            let on = if port == 0 { String::new() } else { format!(" on ~{name}") };
            let differs = !value.equals(&counterpart, runs[0].options().tolerance);
            differs.then(|| (CellId { space: ours, index }, format!("{value} against {counterpart}{on}")))
        })
    };
    first.ports.iter().enumerate().filter_map(of_port).min_by_key(|(cell, _)| *cell)
}
