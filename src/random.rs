//! Random draws that are pure functions of where and when they are made.

use std::convert::Infallible;

use rand_distr::{Beta, Binomial, ChiSquared, Distribution as _, FisherF, Gamma, Normal, Poisson};

use crate::value::Moment;

/// Everything that a draw depends on, hashed into one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key(u64);

impl Key {
    pub fn seed(seed: u64) -> Self {
        Self(0).with(seed)
    }

    /// The output function of SplitMix64, applied to the key so far and one more word.
    #[inline(always)]
    pub fn with(self, word: u64) -> Self {
        let mut z = self.0.wrapping_add(word.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        Self(z ^ (z >> 31))
    }

    /// Components are keyed by name, so that moving one in the hierarchy changes none of its draws.
    pub fn with_name(self, name: &str) -> Self {
        name.to_lowercase().bytes().fold(self, |key, byte| key.with(byte.into()))
    }

    #[inline]
    pub fn at(self, moment: Moment) -> Self {
        self.with(moment.time.millis()).with(moment.round.into())
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// Uniform in [0,1).
    #[inline(always)]
    pub fn unit(self) -> f64 {
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// The words that one draw may use, for samplers that reject and try again.
struct Stream(Key, u64);

impl rand_core::TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| (word >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.1 += 1;
        Ok(self.0.with(self.1).0)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Distribution {
    Random,
    RandomSign,
    RandInt,
    Uniform,
    Normal,
    Exponential,
    Poisson,
    Binomial,
    Beta,
    Gamma,
    Chi,
    F,
}

impl Distribution {
    /// A draw with parameters `a` and `b`, of which unused ones should be 0. NaN if they are not valid.
    #[inline(always)]
    pub fn sample(self, key: Key, a: f64, b: f64) -> f64 {
        let uniform =
            |low: f64, high: f64| if low <= high { low + (high - low) * key.unit() } else { f64::NAN };
        match self {
            Self::Random => key.unit(),
            Self::RandomSign => 1.0_f64.copysign(key.unit() - 0.5),
            Self::RandInt => uniform(0.0, a).round_ties_even(),
            Self::Uniform => uniform(a, b),
            _ => self.sample_curve(key, a, b).unwrap_or(f64::NAN),
        }
    }

    fn sample_curve(self, key: Key, a: f64, b: f64) -> Option<f64> {
        /// Past this, counts are no longer exact and the samplers of counts may not end.
        const LARGEST_COUNT: f64 = 1e15;
        if !a.is_finite() || !b.is_finite() {
            return None;
        }
        let stream = &mut Stream(key, 0);
        Some(match self {
            Self::Normal if b >= 0.0 => Normal::new(a, b).ok()?.sample(stream),
            Self::Exponential if a >= 0.0 => -a * (-key.unit()).ln_1p(),
            Self::Poisson if a == 0.0 => 0.0,
            Self::Poisson if a <= LARGEST_COUNT => Poisson::new(a).ok()?.sample(stream),
            Self::Binomial if (0.0..=LARGEST_COUNT).contains(&a) && a.fract() == 0.0 => {
                Binomial::new(a as u64, b).ok()?.sample(stream) as f64
            }
            Self::Beta if a.min(b) >= 1e-37 && a.max(b) <= LARGEST_COUNT => {
                Beta::new(a, b).ok()?.sample(stream)
            }
            // CD++ takes the rate first and the shape second.
            Self::Gamma if a > 0.0 => Gamma::new(b, 1.0 / a).ok()?.sample(stream),
            Self::Chi => ChiSquared::new(a).ok()?.sample(stream),
            Self::F => FisherF::new(a, b).ok()?.sample(stream),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Distribution::*;
    use super::*;

    #[test]
    fn each_distribution_has_its_mean() {
        let cases = [
            (Random, 0.0, 0.0, 0.5),
            (RandomSign, 0.0, 0.0, 0.0),
            (RandInt, 4.0, 0.0, 2.0),
            (Uniform, 2.0, 4.0, 3.0),
            (Normal, 5.0, 1.0, 5.0),
            (Exponential, 2.0, 0.0, 2.0),
            (Poisson, 3.0, 0.0, 3.0),
            (Binomial, 10.0, 0.3, 3.0),
            (Beta, 1.0, 3.0, 0.25),
            (Gamma, 2.0, 6.0, 3.0),
            (Chi, 2.0, 0.0, 2.0),
            (F, 5.0, 10.0, 1.25),
        ];
        for (distribution, a, b, mean) in cases {
            let sum: f64 = (0..20_000).map(|i| distribution.sample(Key::seed(0).with(i), a, b)).sum();
            assert!((sum / 20_000.0 - mean).abs() < 0.05, "{distribution:?}: {}", sum / 20_000.0);
        }
    }

    #[test]
    fn rand_int_gives_its_ends_half_as_often() {
        let zeros = (0..20_000).filter(|i| RandInt.sample(Key::seed(*i), 2.0, 0.0) == 0.0).count();
        assert!((4800..5200).contains(&zeros), "{zeros}");
    }

    #[test]
    fn bad_parameters_give_undefined() {
        for (distribution, a, b) in
            [(Uniform, 2.0, 1.0), (Normal, 0.0, -1.0), (Poisson, 1e300, 0.0), (Chi, f64::NAN, 0.0)]
        {
            assert!(distribution.sample(Key::seed(0), a, b).is_nan());
        }
    }
}
