//! Every function and constant of the language, with its help: the one table that the compiler and the editor read.

use std::f64::consts;

use super::{Binary as B, Predicate as P, Unary as U};
use crate::random::Distribution as D;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Constant(f64),
    Unary(U),
    Binary(B),
    Test(P),
    Draw(D),
    CountOf(f64),
    StateCount,
    If,
    Position,
    Time,
    PortValue,
    BagSize,
    BagValue,
    Send,
}

#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    /// Such as `root(x, n)`.
    pub signature: &'static str,
    pub meaning: Meaning,
    pub help: &'static str,
}

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILTINS.iter().find(|builtin| {
            let (start, rest) = builtin.signature.split_at_checked(name.len()).unwrap_or_default();
            start.eq_ignore_ascii_case(name) && (rest.is_empty() || rest.starts_with('('))
        })
    }

    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    pub fn arity(&self) -> usize {
        self.signature.matches(['(', ',']).count()
    }
}

const fn entry(signature: &'static str, meaning: Meaning, help: &'static str) -> Builtin {
    Builtin { signature, meaning, help }
}

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = {
    use Meaning::*;
    &[
        entry("trueCount", CountOf(1.0), "How many neighbours hold 1. The cell itself counts if (0,0) is a neighbour."),
        entry("falseCount", CountOf(0.0), "How many neighbours hold 0. The cell itself counts if (0,0) is a neighbour."),
        entry("undefCount", CountOf(f64::NAN), "How many neighbours hold ?, as those beyond an unwrapped border do."),
        entry("stateCount(v)", StateCount, "How many neighbours hold v; stateCount(v, ~p) counts on port p."),
        entry("if(c, a, b)", If, "a if the condition c is true, else b, also when c is undefined."),
        entry("ifu(c, a, b, u)", If, "a if the condition c is true, b if it is false, u if it is undefined."),
        entry("cellPos(i)", Position, "The cell's coordinate on axis i, from 0: cellPos(0) is its row."),
        entry("time", Time, "The simulated time, in milliseconds."),
        entry("portValue(p)", PortValue, "The last input on port p; thisPort is the port of the message being handled."),
        entry("bagSize(p)", BagSize, "How many messages reached port p in this round."),
        entry("bagValue(p, i)", BagValue, "Message i, from 0, of those that reached port p in this round."),
        entry("send(p, v)", Send, "Emits v on the cell's output port p, and is worth 0."),
        entry("trunc(x)", Unary(U::Trunc), "x rounded down, also when it is negative."),
        entry("truncUpper(x)", Unary(U::TruncUpper), "x rounded up."),
        entry("round(x)", Unary(U::Round), "The whole number nearest x; a half goes to the even one."),
        entry("fractional(x)", Unary(U::Fractional), "The part of x after the point, with the sign of x."),
        entry("remainder(a, b)", Binary(B::Remainder), "What is left of a after dividing by b, with the sign of a."),
        entry("abs(x)", Unary(U::Abs), "x without its sign."),
        entry("sign(x)", Unary(U::Sign), "-1, 0 or 1, by the sign of x."),
        entry("min(a, b)", Binary(B::Min), "The smaller of a and b."),
        entry("max(a, b)", Binary(B::Max), "The larger of a and b."),
        entry("sqrt(x)", Unary(U::Sqrt), "The square root of x."),
        entry("root(x, n)", Binary(B::Root), "The nth root of x, which may not be negative."),
        entry("power(x, n)", Binary(B::Power), "x to the power n."),
        entry("exp(x)", Unary(U::Exp), "e to the power x."),
        entry("ln(x)", Unary(U::Ln), "The natural logarithm of x."),
        entry("log(x)", Unary(U::Log), "The logarithm of x to base 10."),
        entry("logn(x, b)", Binary(B::Logn), "The logarithm of x to base b."),
        entry("hip(a, b)", Binary(B::Hip), "The hypotenuse of a right triangle with sides a and b."),
        entry("fact(x)", Unary(U::Fact), "The factorial of x."),
        entry("comb(n, k)", Binary(B::Comb), "The number of ways to choose k things from n."),
        entry("gcd(a, b)", Binary(B::Gcd), "The greatest common divisor."),
        entry("lcm(a, b)", Binary(B::Lcm), "The least common multiple."),
        entry("nextPrime(x)", Unary(U::NextPrime), "The first prime above x."),
        entry("nth_prime(n)", Unary(U::NthPrime), "The nth prime, where 2 is the first; ? past the millionth."),
        entry("even(x)", Test(P::Even), "True if x is a whole, even number, else false."),
        entry("odd(x)", Test(P::Odd), "True if x is a whole, odd number, else false."),
        entry("isInt(x)", Test(P::IsInt), "True if x is a whole number, else false."),
        entry("isPrime(x)", Test(P::IsPrime), "True if x is a prime, else false."),
        entry("isUndefined(x)", Test(P::IsUndefined), "True if x is ?, else false."),
        entry("sin(x)", Unary(U::Sin), "The sine of x radians."),
        entry("cos(x)", Unary(U::Cos), "The cosine of x radians."),
        entry("tan(x)", Unary(U::Tan), "The tangent of x radians."),
        entry("sec(x)", Unary(U::Sec), "The secant of x radians."),
        entry("cosec(x)", Unary(U::Cosec), "The cosecant of x radians."),
        entry("cotan(x)", Unary(U::Cotan), "The cotangent of x radians."),
        entry("sinh(x)", Unary(U::Sinh), "The hyperbolic sine of x."),
        entry("cosh(x)", Unary(U::Cosh), "The hyperbolic cosine of x."),
        entry("tanh(x)", Unary(U::Tanh), "The hyperbolic tangent of x."),
        entry("sech(x)", Unary(U::Sech), "The hyperbolic secant of x."),
        entry("cosech(x)", Unary(U::Cosech), "The hyperbolic cosecant of x."),
        entry("cotanh(x)", Unary(U::Cotanh), "The hyperbolic cotangent of x."),
        entry("asin(x)", Unary(U::Asin), "The angle, in radians, whose sine is x."),
        entry("acos(x)", Unary(U::Acos), "The angle, in radians, whose cosine is x."),
        entry("atan(x)", Unary(U::Atan), "The angle, in radians, whose tangent is x."),
        entry("asec(x)", Unary(U::Asec), "The angle, in radians, whose secant is x."),
        entry("acosec(x)", Unary(U::Acosec), "The angle, in radians, whose cosecant is x."),
        entry("acotan(x)", Unary(U::Acotan), "The angle, in radians, whose cotangent is x."),
        entry("asinh(x)", Unary(U::Asinh), "The inverse hyperbolic sine of x."),
        entry("acosh(x)", Unary(U::Acosh), "The inverse hyperbolic cosine of x."),
        entry("atanh(x)", Unary(U::Atanh), "The inverse hyperbolic tangent of x."),
        entry("asech(x)", Unary(U::Asech), "The inverse hyperbolic secant of x."),
        entry("acosech(x)", Unary(U::Acosech), "The inverse hyperbolic cosecant of x."),
        entry("acotanh(x)", Unary(U::Acotanh), "The inverse hyperbolic cotangent of x."),
        entry("radToDeg(x)", Unary(U::RadToDeg), "Radians to degrees."),
        entry("degToRad(x)", Unary(U::DegToRad), "Degrees to radians."),
        entry("rectToPolar_r(x, y)", Binary(B::PolarRadius), "The distance of (x,y) from the origin."),
        entry("rectToPolar_angle(x, y)", Binary(B::PolarAngle), "atan(y / x)."),
        entry("polarToRect_x(r, angle)", Binary(B::RectX), "r * cos(angle)."),
        entry("polarToRect_y(r, angle)", Binary(B::RectY), "r * sin(angle)."),
        entry("CtoF(x)", Unary(U::CToF), "Celsius to Fahrenheit."),
        entry("CtoK(x)", Unary(U::CToK), "Celsius to kelvins, where water freezes at 273 K."),
        entry("KtoC(x)", Unary(U::KToC), "Kelvins to Celsius, where water freezes at 273 K."),
        entry("KtoF(x)", Unary(U::KToF), "Kelvins to Fahrenheit, where water freezes at 273 K."),
        entry("FtoC(x)", Unary(U::FToC), "Fahrenheit to Celsius."),
        entry("FtoK(x)", Unary(U::FToK), "Fahrenheit to kelvins, where water freezes at 273 K."),
        entry("random", Draw(D::Random), "A random number from 0 up to 1."),
        entry("randomSign", Draw(D::RandomSign), "-1 or 1, at random."),
        entry("randInt(n)", Draw(D::RandInt), "round(uniform(0, n)), so 0 and n are half as likely as the rest."),
        entry("uniform(low, high)", Draw(D::Uniform), "A random number from low up to high."),
        entry("normal(mean, deviation)", Draw(D::Normal), "A normal draw."),
        entry("exponential(mean)", Draw(D::Exponential), "An exponential draw."),
        entry("poisson(mean)", Draw(D::Poisson), "A Poisson draw."),
        entry("binomial(n, p)", Draw(D::Binomial), "The successes in n trials, each with chance p."),
        entry("beta(a, b)", Draw(D::Beta), "A beta draw."),
        entry("gamma(rate, shape)", Draw(D::Gamma), "A gamma draw."),
        entry("chi(degrees)", Draw(D::Chi), "A chi-squared draw."),
        entry("f(a, b)", Draw(D::F), "An F draw with a and b degrees of freedom."),
        entry("pi", Constant(consts::PI), "The ratio of a circle to its diameter."),
        entry("e", Constant(consts::E), "The base of natural logarithms."),
        entry("inf", Constant(f64::MAX), "The largest number. As a delay, it means never."),
        entry("golden", Constant(consts::GOLDEN_RATIO), "The golden ratio."),
        entry("catalan", Constant(0.915_965_594_177_219), "Catalan's constant."),
        entry("euler_gamma", Constant(consts::EULER_GAMMA), "The Euler-Mascheroni constant."),
        entry("accel", Constant(9.80665), "Standard gravity, in m/s^2."),
        entry("grav", Constant(6.67259e-11), "The gravitational constant."),
        entry("light", Constant(299_792.458), "The speed of light, in km/s."),
        entry("planck", Constant(6.626_075_5e-34), "Planck's constant."),
        entry("avogadro", Constant(6.022_136_7e23), "Avogadro's number."),
        entry("boltzmann", Constant(1.380_658e-23), "Boltzmann's constant."),
        entry("rydberg", Constant(10_973_731.534), "The Rydberg constant."),
        entry("faraday", Constant(96_485.309), "Faraday's constant."),
        entry("ideal_gas", Constant(22.4141), "The volume of a mole of ideal gas, in litres."),
        entry("stefan_boltzmann", Constant(5.67051e-8), "The Stefan-Boltzmann constant."),
        entry("bohr_radius", Constant(0.529_177_249e-10), "The Bohr radius."),
        entry("bohr_magneton", Constant(9.274_015_4e-24), "The Bohr magneton."),
        entry("electron_charge", Constant(1.602_177_33e-19), "The charge of an electron."),
        entry("electron_mass", Constant(9.109_389_7e-31), "The mass of an electron."),
        entry("proton_mass", Constant(1.672_623_1e-27), "The mass of a proton."),
        entry("neutron_mass", Constant(1.674_928_6e-27), "The mass of a neutron."),
        entry("amu", Constant(1.660_540_2e-27), "The atomic mass unit."),
        entry("pem", Constant(1_836.152_701), "The mass of a proton over that of an electron."),
    ]
};
