//! The mean of some numbers, their deviation and a confidence interval, worked out as they come.

use std::sync::OnceLock;

use statrs::distribution::{ContinuousCDF, StudentsT};

/// Welford's method, which loses no digits when the numbers are large and close together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    count: u64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
    /// NaN once a number is not whole. It is exact, so that 97 of 200 has the mean 0.485 and not 0.48499999999999993.
    whole_sum: f64,
}

impl Moments {
    /// NaN, which stands for `?`, is left out.
    pub fn add(&mut self, number: f64) {
        if number.is_nan() {
            return;
        }
        self.count += 1;
        self.whole_sum += if number == f64::from(number as i32) { number } else { f64::NAN };
        if number.is_infinite() || self.mean.is_infinite() {
            self.mean += number;
            self.squares = f64::NAN;
            return;
        }
        let distance = number - self.mean;
        self.mean += distance / self.count as f64;
        self.squares += distance * (number - self.mean);
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// NaN of no numbers.
    pub fn mean(&self) -> f64 {
        if self.whole_sum.is_nan() { self.mean } else { self.whole_sum / self.count as f64 }
    }

    /// The sample standard deviation; NaN of fewer than two numbers.
    pub fn deviation(&self) -> f64 {
        if self.count < 2 { f64::NAN } else { (self.squares / (self.count - 1) as f64).sqrt() }
    }

    /// The ends of the 95% confidence interval of the mean, by Student's t; NaN of fewer than two numbers.
    pub fn interval(&self) -> [f64; 2] {
        let half = t_quantile(self.count.saturating_sub(1)) * self.deviation() / (self.count as f64).sqrt();
        [self.mean() - half, self.mean() + half]
    }
}

/// The number below which 97.5% of Student's t lies; NaN with no degrees of freedom.
fn t_quantile(freedom: u64) -> f64 {
    /// The same for the normal distribution.
    const Z: f64 = 1.959_963_984_540_054;
    /// The exact method is slow, and a plot asks for the same few numbers again and again.
    static EXACT: [OnceLock<f64>; 1001] = [const { OnceLock::new() }; _];
    let n = freedom as f64;
    if let Some(exact) = EXACT.get(freedom as usize) {
        return *exact.get_or_init(|| StudentsT::new(0.0, 1.0, n).map_or(f64::NAN, |t| t.inverse_cdf(0.975)));
    }
    // From here on, the first terms of the series in 1 / n are good to eight digits.
    Z + (Z.powi(3) + Z) / (4.0 * n) + (5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z) / (96.0 * n * n)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(numbers: &[f64]) -> Moments {
        let mut moments = Moments::default();
        numbers.iter().for_each(|number| moments.add(*number));
        moments
    }

    #[test]
    fn the_interval_is_that_of_the_tables() {
        for (freedom, tabled) in [(1, 12.7062), (4, 2.7764), (19, 2.0930), (1000, 1.9623), (9_999_999, 1.96)]
        {
            assert!((t_quantile(freedom) - tabled).abs() < 1e-4, "{freedom}");
        }
        assert!((0.0..3e-6).contains(&(t_quantile(1000) - t_quantile(1001))));
        let moments = of(&[1.0, 2.0, f64::NAN, 3.0, 4.0, 5.0].map(|number| number + 1e9));
        assert_eq!((moments.count(), moments.mean(), moments.deviation()), (5, 1e9 + 3.0, 2.5_f64.sqrt()));
        assert_eq!(of(&[vec![0.0; 103], vec![1.0; 97]].concat()).mean(), 0.485);
        assert!((moments.interval()[1] - moments.mean() - 1.9632).abs() < 1e-4);
    }

    #[test]
    fn what_cannot_be_known_is_undefined() {
        assert!(of(&[]).mean().is_nan() && of(&[]).interval()[0].is_nan());
        assert!(of(&[3.0]).deviation().is_nan() && of(&[3.0]).interval()[1].is_nan());
        assert_eq!(of(&[0.1; 3]).interval(), [0.1, 0.1]);
        assert_eq!(of(&[1.0, f64::INFINITY, 2.0]).mean(), f64::INFINITY);
    }
}
