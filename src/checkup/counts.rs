//! Counts that stay the same while cells change, as that of the cars on a ring does. Such a count is worth an assertion.

use crate::engine::Simulation;
use crate::model::{Model, Space};
use crate::value::{Time, Value};

const MOST_VALUES: usize = 16;
const MOST_PLANES: usize = 16;
const MOST_CELLS: usize = 1 << 16;
/// A count must have held through this many instants in which its cells changed. Fewer may be chance.
const FEWEST_MOVES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct ConstantCount {
    pub space: usize,
    /// `count((0,0) = 1)`
    pub formula: String,
    pub count: usize,
    /// The last instant at which it is known to hold.
    pub until: Time,
    /// Whether the next one broke it.
    pub is_broken: bool,
}

impl ConstantCount {
    pub fn clause(&self) -> String {
        format!("assert : {} = {}", self.formula, self.count)
    }
}

/// Follows each port that holds a few plain numbers.
pub struct Tally {
    times: Vec<Time>,
    ports: Vec<Port>,
}

struct Port {
    space: usize,
    port: usize,
    planes: usize,
    /// In the order in which they were met.
    values: Vec<Value>,
    /// By cell, the place of its value among those.
    codes: Vec<u8>,
    /// By instant and plane.
    instants: Vec<Vec<Census>>,
}

/// A set of values has a bit for the place of each.
type Values = u16;

#[derive(Clone, Copy, Default)]
struct Census {
    counts: [u32; MOST_VALUES],
    /// By value, those that cells have just left it for.
    left_for: [Values; MOST_VALUES],
}

impl Tally {
    pub fn new(model: &Model) -> Self {
        let mut ports = Vec::new();
        for (index, space) in model.spaces.iter().enumerate() {
            let is_asserted = model.assertions.iter().any(|assertion| assertion.formula.space == index);
            let reads_itself = space.own_neighbour().is_some() || space.graph().is_some();
            if is_asserted || space.lattice.cells() > MOST_CELLS || !reads_itself {
                continue;
            }
            // CD++ models often keep a different quantity in each plane.
            let planes = match space.lattice.size[..] {
                [_, _, planes] if planes <= MOST_PLANES => planes,
                _ => 1,
            };
            let port =
                |port| Port { space: index, port, planes, values: vec![], codes: vec![], instants: vec![] };
            ports.extend((0..space.ports.len()).map(port));
        }
        Self { times: vec![], ports }
    }

    /// At the end of an instant. Returns about how many steps that took.
    pub fn add(&mut self, run: &Simulation) -> u64 {
        self.times.push(run.time());
        self.ports.retain_mut(|port| port.add(run).is_some());
        self.ports.iter().map(|port| port.codes.len() as u64 / 2).sum()
    }

    /// The most telling one of each space.
    pub fn constant_counts(&self, model: &Model) -> Vec<ConstantCount> {
        let of_space = |ports: &[Port]| {
            let found =
                ports.iter().flat_map(|port| port.constant_counts(&model.spaces[port.space], &self.times));
            found.min_by_key(|(moves, _)| std::cmp::Reverse(*moves)).map(|(_, count)| count)
        };
        self.ports.chunk_by(|a, b| a.space == b.space).filter_map(of_space).collect()
    }
}

impl Port {
    /// `None` if the port turns out to hold too many values.
    fn add(&mut self, run: &Simulation) -> Option<()> {
        let mut planes = vec![Census::default(); self.planes];
        for (cell, value) in run.published(self.space, self.port).iter().enumerate() {
            let code = self.values.iter().position(|known| *known == value).unwrap_or(self.values.len());
            if code == MOST_VALUES || value.is_tuple() {
                return None;
            } else if code == self.values.len() {
                self.values.push(value);
            }
            let census = &mut planes[cell % self.planes];
            census.counts[code] += 1;
            match self.codes.get_mut(cell) {
                Some(old) if usize::from(*old) != code => {
                    census.left_for[usize::from(std::mem::replace(old, code as u8))] |= 1 << code
                }
                Some(_) => {}
                None => self.codes.push(code as u8),
            }
        }
        self.instants.push(planes);
        Some(())
    }

    /// Each with the number of instants in which its cells moved.
    fn constant_counts(&self, space: &Space, times: &[Time]) -> Vec<(usize, ConstantCount)> {
        let mut found = Vec::new();
        let all = || 0..self.values.len();
        let of = |test: &dyn Fn(usize) -> bool| {
            all().filter(|code| test(*code)).fold(0, |set: Values, code| set | 1 << code)
        };
        for plane in 0..self.planes {
            let censuses: Vec<&Census> = self.instants.iter().map(|planes| &planes[plane]).collect();
            let Some(ground) =
                censuses.first().and_then(|first| all().max_by_key(|code| first.counts[*code]))
            else {
                continue;
            };
            let entered =
                censuses.iter().flat_map(|census| census.left_for).fold(0, |set, values| set | values);
            let left = of(&|code| censuses.iter().any(|census| census.left_for[code] != 0));
            let present = of(&|code| censuses.iter().any(|census| census.counts[code] > 0));
            // One value; or all but the ground and what never moves, such as walls; or also what only goes, such as food.
            let singles = all().filter(|code| *code != ground).map(|code| 1 << code);
            for set in singles.chain([entered | left, entered].map(|set| set & !(1 << ground))) {
                let members = || all().filter(|code| set >> code & 1 == 1);
                let count =
                    |census: &Census| members().map(|code| census.counts[code] as usize).sum::<usize>();
                let held = censuses.iter().take_while(|census| count(census) == count(censuses[0])).count();
                let moves = censuses[..held]
                    .iter()
                    .filter(|census| members().any(|code| census.left_for[code] & !set != 0))
                    .count();
                if moves >= FEWEST_MOVES {
                    let formula = self.formula(space, plane, set, present & !set);
                    let (until, is_broken) = (times[held - 1], held < censuses.len());
                    found.push((
                        moves,
                        ConstantCount {
                            space: self.space,
                            formula,
                            count: count(censuses[0]),
                            until,
                            is_broken,
                        },
                    ));
                }
            }
        }
        found
    }

    fn formula(&self, space: &Space, plane: usize, set: Values, others: Values) -> String {
        let cell = space.own_reference(self.port);
        // Of several values, not all may have been met yet.
        let (named, sign) = if set.count_ones() == 1 { (set, "=") } else { (others, "!=") };
        let named = self.values.iter().enumerate().filter(|(code, _)| named >> code & 1 == 1);
        let mut parts: Vec<String> = named.map(|(_, value)| format!("{cell} {sign} {value}")).collect();
        parts.sort();
        if self.planes > 1 {
            parts.insert(0, format!("cellPos(2) = {plane}"));
        }
        format!("count({})", parts.join(" and "))
    }
}
