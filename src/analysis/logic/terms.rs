//! Numbers and claims about them, as a graph in which equal parts are one node.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Operation, Set};
use crate::rules::{Binary, Unary};

/// A node deeper than this is replaced by one about which nothing is known, which bounds every recursion.
const MOST_DEPTH: u32 = 12_000;

/// A number or `?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) u32);

/// True or false. The lowest bit negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Claim(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SetId(u32);

/// Counts the unknowns from 0.
pub type LeafId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum TermKind {
    /// The bits of a float.
    Constant(u64),
    Leaf(LeafId),
    Apply(Operation, Term, Term),
    Choose(Claim, Term, Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum ClaimKind {
    Within(Term, SetId),
    All(Rc<[Claim]>),
}

impl Claim {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub(super) fn index(self) -> usize {
        self.0 as usize >> 1
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// What lies under a node.
#[derive(Clone, Copy, Default)]
struct Extent {
    depth: u32,
    /// A bit for each leaf, which leaves share once there are many.
    leaves: u128,
}

struct Table<T, Data> {
    rows: Vec<(T, Data)>,
    indices: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash, Data> Table<T, Data> {
    fn new() -> Self {
        Self { rows: vec![], indices: FxHashMap::default() }
    }

    fn intern(&mut self, row: T, data: Data) -> u32 {
        *self.indices.entry(row).or_insert_with_key(|row| {
            self.rows.push((row.clone(), data));
            self.rows.len() as u32 - 1
        })
    }
}

pub struct Terms {
    terms: Table<TermKind, Extent>,
    claims: Table<ClaimKind, Extent>,
    sets: Table<Rc<Set>, ()>,
    /// What each leaf may be.
    leaves: Vec<SetId>,
    memberships: FxHashMap<(Term, SetId), Claim>,
}

impl Terms {
    pub fn new() -> Self {
        let mut claims = Table::new();
        claims.intern(ClaimKind::All(Rc::new([])), Extent::default());
        Self {
            terms: Table::new(),
            claims,
            sets: Table::new(),
            leaves: vec![],
            memberships: FxHashMap::default(),
        }
    }

    pub(super) fn kind(&self, term: Term) -> TermKind {
        self.terms.rows[term.0 as usize].0
    }

    /// Ignores the negation.
    pub(super) fn claim_kind(&self, claim: Claim) -> &ClaimKind {
        &self.claims.rows[claim.index()].0
    }

    pub(super) fn leaves_under(&self, term: Term) -> u128 {
        self.terms.rows[term.0 as usize].1.leaves
    }

    pub(super) fn leaves_in(&self, claim: Claim) -> u128 {
        self.claims.rows[claim.index()].1.leaves
    }

    pub(super) fn intern(&mut self, set: Set) -> SetId {
        SetId(self.sets.intern(Rc::new(set), ()))
    }

    pub(super) fn set(&self, id: SetId) -> &Rc<Set> {
        &self.sets.rows[id.0 as usize].0
    }

    pub fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    pub(super) fn range_id(&self, leaf: LeafId) -> SetId {
        self.leaves[leaf]
    }

    pub fn range(&self, leaf: LeafId) -> &Set {
        self.set(self.leaves[leaf])
    }

    /// Whatever has reasoned about the old range must start afresh.
    pub fn set_range(&mut self, leaf: LeafId, range: Set) {
        self.leaves[leaf] = self.intern(range);
    }

    pub fn new_leaf(&mut self, range: Set) -> LeafId {
        let range = self.intern(range);
        self.leaves.push(range);
        self.leaves.len() - 1
    }

    pub fn leaf(&mut self, leaf: LeafId) -> Term {
        Term(self.terms.intern(TermKind::Leaf(leaf), Extent { depth: 0, leaves: 1 << (leaf % 128) }))
    }

    /// A new unknown.
    pub fn free(&mut self, range: Set) -> Term {
        let leaf = self.new_leaf(range);
        self.leaf(leaf)
    }

    pub fn constant(&mut self, number: f64) -> Term {
        let number = if number.is_nan() { f64::NAN } else { number + 0.0 };
        Term(self.terms.intern(TermKind::Constant(number.to_bits()), Extent::default()))
    }

    pub fn as_constant(&self, term: Term) -> Option<f64> {
        if let TermKind::Constant(bits) = self.kind(term) { Some(f64::from_bits(bits)) } else { None }
    }

    fn extent(&self, terms: &[Term], claims: &[Claim]) -> Option<Extent> {
        let terms = terms.iter().map(|term| self.terms.rows[term.0 as usize].1);
        let parts = terms.chain(claims.iter().map(|claim| self.claims.rows[claim.index()].1));
        let join =
            |a: Extent, b: Extent| Extent { depth: a.depth.max(b.depth + 1), leaves: a.leaves | b.leaves };
        Some(parts.fold(Extent::default(), join)).filter(|extent| extent.depth <= MOST_DEPTH)
    }

    fn node(&mut self, kind: TermKind, terms: &[Term], claims: &[Claim]) -> Term {
        match self.extent(terms, claims) {
            Some(extent) => Term(self.terms.intern(kind, extent)),
            None => self.free(Set::everything()),
        }
    }

    fn claim(&mut self, kind: ClaimKind, terms: &[Term], claims: &[Claim]) -> Claim {
        if let Some(extent) = self.extent(terms, claims) {
            return Claim(self.claims.intern(kind, extent) << 1);
        }
        let coin = self.free(Set::wholes(0.0, 1.0));
        self.is(coin, 1.0)
    }

    /// Every rewriting here gives the very same float.
    pub fn apply(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        let commutes = matches!(
            operation,
            Operation::ADD | Operation::MULTIPLY | Operation::Binary(Binary::Min | Binary::Max)
        );
        let (a, b) = match (operation, self.as_constant(a), self.as_constant(b)) {
            (_, Some(x), Some(y)) => return self.constant(operation.apply(x, y)),
            (_, Some(x), _) | (_, _, Some(x)) if x.is_nan() => return self.constant(x),
            (Operation::ADD | Operation::SUBTRACT, _, Some(0.0)) => return a,
            (Operation::MULTIPLY | Operation::DIVIDE, _, Some(1.0)) => return a,
            (Operation::ADD, Some(0.0), _) | (Operation::MULTIPLY, Some(1.0), _) => return b,
            (Operation::SUBTRACT, None, None) if b < a => {
                let reversed = self.apply(operation, b, a);
                return self.by(Operation::MULTIPLY, reversed, -1.0);
            }
            (Operation::MULTIPLY, ..) if a == b => {
                let size = self.unary(Unary::Abs, a);
                (size, size)
            }
            _ if commutes && b < a => (b, a),
            _ => (a, b),
        };
        self.node(TermKind::Apply(operation, a, b), &[a, b], &[])
    }

    /// With a constant for the second argument.
    pub fn by(&mut self, operation: Operation, a: Term, b: f64) -> Term {
        let b = self.constant(b);
        self.apply(operation, a, b)
    }

    /// For whole numbers, whose order does not matter. A few are added from the left, as a person writes them.
    pub fn sum(&mut self, parts: &[Term]) -> Term {
        const FEW: usize = 27;
        if parts.len() <= FEW {
            return parts.iter().fold(self.constant(0.0), |sum, part| self.apply(Operation::ADD, sum, *part));
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let (left, right) = (self.sum(left), self.sum(right));
        self.apply(Operation::ADD, left, right)
    }

    pub fn unary(&mut self, function: Unary, argument: Term) -> Term {
        match function {
            Unary::Fractional => self.by(Operation::REMAINDER, argument, 1.0),
            _ => self.by(Operation::Unary(function), argument, 0.0),
        }
    }

    pub fn choose(&mut self, condition: Claim, then: Term, otherwise: Term) -> Term {
        match condition {
            _ if condition == Claim::TRUE || then == otherwise => then,
            Claim::FALSE => otherwise,
            _ if condition.is_negated() => self.choose(!condition, otherwise, then),
            _ => self.node(TermKind::Choose(condition, then, otherwise), &[then, otherwise], &[condition]),
        }
    }

    /// `value` where `condition` holds, and `?` elsewhere.
    pub fn when(&mut self, condition: Claim, value: Term) -> Term {
        let undefined = self.constant(f64::NAN);
        self.choose(condition, value, undefined)
    }

    /// Exactly that number, or `?` for NaN.
    pub fn is(&mut self, term: Term, number: f64) -> Claim {
        self.within(term, Set::of([number]))
    }

    pub fn between(&mut self, term: Term, low: f64, high: f64) -> Claim {
        self.within(term, Set::reals(low, high))
    }

    pub fn within(&mut self, term: Term, set: Set) -> Claim {
        let set = self.intern(set);
        self.member(term, set)
    }

    fn member(&mut self, term: Term, set: SetId) -> Claim {
        if let Some(known) = self.memberships.get(&(term, set)) {
            return *known;
        }
        let claim = match self.kind(term) {
            _ if self.set(set).is_empty() => Claim::FALSE,
            TermKind::Constant(bits) => Claim::FALSE.negated_if(self.set(set).contains(f64::from_bits(bits))),
            TermKind::Choose(condition, then, otherwise) => {
                let (then, otherwise) = (self.member(then, set), self.member(otherwise, set));
                let cases = [self.all([condition, then]), self.all([!condition, otherwise])];
                if then == otherwise { then } else { self.any(cases) }
            }
            _ => self.claim(ClaimKind::Within(term, set), &[term], &[]),
        };
        self.memberships.insert((term, set), claim);
        claim
    }

    /// Takes short conjunctions apart, and joins the claims about one term.
    pub fn all(&mut self, claims: impl IntoIterator<Item = Claim>) -> Claim {
        const SHORT: usize = 32;
        let mut flat = Vec::new();
        for claim in claims {
            match self.claim_kind(claim) {
                ClaimKind::All(parts) if !claim.is_negated() && parts.len() <= SHORT => {
                    flat.extend(parts.iter())
                }
                _ => flat.push(claim),
            }
        }
        let (mut parts, mut places) = (Vec::<Claim>::new(), FxHashMap::default());
        for claim in flat {
            if let ClaimKind::Within(term, set) = *self.claim_kind(claim)
                && let Some(place) = places.insert((term, claim.is_negated()), parts.len())
                && let ClaimKind::Within(_, earlier) = *self.claim_kind(parts[place])
                && self.set(earlier).ranges().len() <= SHORT
            {
                let (a, b) = (self.set(earlier), self.set(set));
                let joined = if claim.is_negated() { a.union(b) } else { a.intersection(b) };
                parts[place] = self.within(term, joined).negated_if(claim.is_negated());
                places.insert((term, claim.is_negated()), place);
            } else {
                parts.push(claim);
            }
        }
        self.all_as_given(parts)
    }

    pub fn all_as_given(&mut self, mut parts: Vec<Claim>) -> Claim {
        parts.retain(|part| *part != Claim::TRUE);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Claim::TRUE,
            [only] => only,
            _ if parts[0] == Claim::FALSE || parts.windows(2).any(|pair| pair[0] == !pair[1]) => Claim::FALSE,
            _ => self.claim(ClaimKind::All(parts[..].into()), &[], &parts),
        }
    }

    pub fn any(&mut self, claims: impl IntoIterator<Item = Claim>) -> Claim {
        !self.all(claims.into_iter().map(|claim| !claim))
    }

    /// The leaves that these claims and terms depend on, in order.
    pub fn support(&self, claims: &[Claim], terms: &[Term]) -> Vec<LeafId> {
        let (mut claims, mut terms, mut leaves) = (claims.to_vec(), terms.to_vec(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        loop {
            if let Some(claim) = claims.pop() {
                match self.claim_kind(claim) {
                    _ if !seen.insert((true, claim.index())) => {}
                    ClaimKind::Within(term, _) => terms.push(*term),
                    ClaimKind::All(parts) => claims.extend(parts.iter()),
                }
            } else if let Some(term) = terms.pop() {
                match self.kind(term) {
                    _ if !seen.insert((false, term.0 as usize)) => {}
                    TermKind::Constant(_) => {}
                    TermKind::Leaf(leaf) => leaves.push(leaf),
                    TermKind::Apply(_, a, b) => terms.extend([a, b]),
                    TermKind::Choose(condition, a, b) => {
                        claims.push(condition);
                        terms.extend([a, b]);
                    }
                }
            } else {
                leaves.sort_unstable();
                return leaves;
            }
        }
    }
}
