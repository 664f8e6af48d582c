//! Primes, in a time that no argument can make long.

use std::sync::LazyLock;

/// Whole numbers are exact in a float up to here.
const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;
/// The last prime that `nth_prime` gives is the millionth.
const MILLIONTH_PRIME: usize = 15_485_863;

pub fn is_prime(x: f64) -> bool {
    (2.0..LARGEST_EXACT).contains(&x) && x.fract() == 0.0 && passes_miller_rabin(x as u64)
}

pub fn next_prime(x: f64) -> f64 {
    if x.is_nan() || x >= LARGEST_EXACT / 2.0 {
        return f64::NAN;
    }
    let mut candidate = x.floor().max(1.0) + 1.0;
    while !is_prime(candidate) {
        candidate += 1.0;
    }
    candidate
}

pub fn nth_prime(n: f64) -> f64 {
    static FIRST: LazyLock<Vec<u32>> = LazyLock::new(|| sieve(20_000));
    static ALL: LazyLock<Vec<u32>> = LazyLock::new(|| sieve(MILLIONTH_PRIME));
    if !(1.0..=1e6).contains(&n) || n.fract() != 0.0 {
        return f64::NAN;
    }
    let index = n as usize - 1;
    FIRST.get(index).or_else(|| ALL.get(index)).map_or(f64::NAN, |prime| f64::from(*prime))
}

fn sieve(last: usize) -> Vec<u32> {
    let mut composite = vec![false; last + 1];
    for n in 2..=last.isqrt() {
        if !composite[n] {
            (n * n..=last).step_by(n).for_each(|multiple| composite[multiple] = true);
        }
    }
    (2..=last).filter(|n| !composite[*n]).map(|n| n as u32).collect()
}

/// These bases decide every number below 3.8e18.
fn passes_miller_rabin(n: u64) -> bool {
    const BASES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];
    if let Some(base) = BASES.into_iter().find(|base| n.is_multiple_of(*base)) {
        return n == base;
    }
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(n)) as u64;
    let twos = (n - 1).trailing_zeros();
    let odd = (n - 1) >> twos;
    BASES.into_iter().all(|base| {
        let bits = (0..=odd.ilog2()).rev().map(|bit| odd >> bit & 1 == 1);
        let power = bits.fold(1, |x, bit| times(times(x, x), if bit { base } else { 1 }));
        power == 1
            || std::iter::successors(Some(power), |x| Some(times(*x, *x)))
                .take(twos as usize)
                .any(|x| x == n - 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_test_agrees_with_the_sieve() {
        let tested: Vec<u32> = (0..5000).filter(|n| is_prime(f64::from(*n))).collect();
        assert_eq!(tested, sieve(4999));
    }

    #[test]
    fn huge_arguments_are_answered_at_once() {
        assert_eq!(next_prime(1e15), 1_000_000_000_000_037.0);
        assert!(next_prime(1e300).is_nan() && nth_prime(1e15).is_nan() && !is_prime(1e300));
    }
}
