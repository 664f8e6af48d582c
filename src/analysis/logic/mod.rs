//! A solver for claims about 64-bit floats and `?`. Knows nothing of cells.
//!
//! [`terms`] holds the claims. [`encode`] turns what it can into clauses, exactly, and leaves the rest free;
//! [`search`] then completes or refutes each SAT model with the interval reasoning of [`narrow`].

mod encode;
mod identities;
mod narrow;
mod operation;
mod range;
mod search;
mod set;
mod solver;
mod terms;
#[cfg(test)]
mod tests;
mod valuation;

pub use narrow::{Knowledge, Narrower};
pub use operation::Operation;
pub use range::{Range, furthest, plainness};
pub use set::{Chance, Set};
pub use solver::{Answer, Solver};
pub use terms::{Claim, LeafId, Term, Terms};
pub use valuation::Valuation;
