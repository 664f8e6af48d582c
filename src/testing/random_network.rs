//! Coupled models made up from a seed.

use super::random_model::{Dice, RandomModel};

/// One model written twice: with every component in the top model, and spread over nested coupled models.
pub fn flat_and_nested(dice: &mut Dice) -> [String; 2] {
    let leaves = RandomModel::new(dice).text
        + "[d] dim : (3) neighbors : moore(1) border : wrapped in : x out : y link : x x@d(0) link : out@d(1) y
           localTransition : s
           [s] rule : { cell(-1) + randInt(2) } 7 { cell(-1) < 9 } rule : 0 3 { t }
           [g] distribution : constant value : 0.01
           [h] distribution : constant value : 0.005 initial : 50
           [u] distribution : exponential mean : 0.005
           [Own] type : atomic in : in out : out stateVariables : n stateValues : { randInt(3) }
           timeAdvance : { if($n > 0, 1 + randInt(9), inf) } output : out { $n } { t } internal : { $n := $n - 1; } { t }
           external : { $n := bagSize(in) + remainder(elapsed, 3); } { $n < 2 } confluent : { $n := 0; } { random < 0.5 }";
    let links: std::collections::BTreeSet<_> =
        (0..8).map(|_| (dice.below(6), *dice.pick(&[0, 1, 1, 4, 5]))).collect();
    let links: Vec<_> = links.into_iter().collect();
    let homes: Vec<usize> = LEAVES.iter().map(|_| dice.below(4)).collect();
    [&[0; 6][..], &homes].map(|homes| nested(homes, &links) + &leaves)
}

/// Each leaf, with its kind, its input and its output.
const LEAVES: [(&str, &str, &str, &str); 6] = [
    ("c", "", "x", "y"),
    ("d", "", "x", "y"),
    ("g", "@Generator", "stop", "out"),
    ("h", "@Generator", "stop", "out"),
    ("u", "@CPU", "in", "out"),
    ("w", "@Own", "in", "out"),
];

/// The same leaves and links, with each leaf in the coupled model of `homes`: 0 is the top, and each holds the next.
fn nested(homes: &[usize], links: &[(usize, usize)]) -> String {
    let deepest = homes.iter().copied().max().unwrap_or(0);
    let name = |level: usize| if level == 0 { "top".into() } else { format!("n{level}") };
    let mut text: String =
        (0..deepest).map(|level| format!("[{}] components : {}\n", name(level), name(level + 1))).collect();
    for ((leaf, kind, ..), home) in LEAVES.iter().zip(homes).rev() {
        text += &format!("[{}] components : {leaf}{kind}\n", name(*home));
    }
    for (number, &(from, to)) in links.iter().enumerate() {
        let (mut level, mut source) = (homes[from], format!("{}@{}", LEAVES[from].3, LEAVES[from].0));
        while level > homes[to] {
            text += &format!("[n{level}] out : p{number} link : {source} p{number}\n");
            (source, level) = (format!("p{number}@n{level}"), level - 1);
        }
        while level < homes[to] {
            text += &format!(
                "[{}] link : {source} p{number}@n{1} [n{1}] in : p{number}\n",
                name(level),
                level + 1
            );
            (source, level) = (format!("p{number}"), level + 1);
        }
        text += &format!("[{}] link : {source} {}@{}\n", name(level), LEAVES[to].2, LEAVES[to].0);
    }
    text
}
