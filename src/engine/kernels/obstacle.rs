//! What keeps a space, or some of its cells, from a faster path, and how that is told to the user.

use crate::model::Space;
use crate::rules::RuleId;
use crate::value::Column;

/// Why a part of a rule cannot be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    Send,
    Messages,
    Stray,
    TupleLengths,
    Sum,
    TooLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    CheckRules,
    Confluent,
    Serial,
    WideNeighbourhood,
    /// With the holder.
    MixedTuples(usize),
    Rule(RuleId, Unsupported),
    ComputedDelay(RuleId),
    SeveralDelays,
    /// This holder is kept as reals, not as bit planes.
    ManyValues(usize),
}

impl Obstacle {
    pub fn describe(self, space: &Space) -> String {
        match self {
            Self::CheckRules => "--check-rules tries the later rules too, which only the scalar path does".into(),
            Self::Confluent => "only the scalar path tells collisions apart, as `confluentTransition` needs".into(),
            Self::Serial => "a serial run takes one imminent cell a round, which is too few for a sweep".into(),
            Self::WideNeighbourhood => {
                "the neighbourhood is empty, or meets the border in too many ways to be laid out ahead".into()
            }
            Self::MixedTuples(holder) => format!(
                "{} holds tuples of several lengths, or of more than {} items, which only the scalar path reads",
                holder_name(space, holder),
                Column::LONGEST_SPLIT_TUPLE
            ),
            Self::Rule(rule, reason) => {
                let reason = match reason {
                    Unsupported::Send => "uses `send`",
                    Unsupported::Messages => "reads messages",
                    Unsupported::Stray => "reads a cell that is not a neighbour",
                    Unsupported::TupleLengths => "mixes tuples of different lengths",
                    Unsupported::Sum => {
                        "has a sum over neighbours that reads tuples, messages, a count or a variable just assigned"
                    }
                    Unsupported::TooLong => "comes after more formulas than are compiled",
                };
                format!("{} {reason}, so the cells that reach it take the scalar path", space.rules.describe(rule))
            }
            Self::ComputedDelay(rule) => {
                format!("{} works out its delay, and a sweep needs constant ones", space.rules.describe(rule))
            }
            Self::SeveralDelays => {
                "the rules have several delays: a sweep queues the changes of the commonest together, and the rest \
                 one by one"
                    .into()
            }
            Self::ManyValues(holder) => format!(
                "{} may take more than {} values, so its rules run on real numbers and not as bitwise logic",
                holder_name(space, holder),
                Column::MOST_CODES
            ),
        }
    }
}

fn holder_name(space: &Space, holder: usize) -> String {
    match holder.checked_sub(space.ports.len()) {
        None if holder == 0 => "a cell's own value".into(),
        None => format!("port ~{}", space.ports[holder]),
        Some(variable) => {
            space.variables.get(variable).map_or("the quantum".into(), |name| format!("${name}"))
        }
    }
}
