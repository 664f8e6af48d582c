//! Positions for a network that has none, such that distances on the page are like the numbers of links between nodes.
//!
//! The method is that of Zheng, Pawar and Goodman, "Graph Drawing by Stochastic Gradient Descent": pairs of nodes are
//! moved towards their right distance, ever more gently. In a large network only a few pivots are paired with all.

use rustc_hash::FxHashMap;

use super::layout::{Point, bounds, distance};
use crate::platform::take_turns;
use crate::random::Key;

/// About how many pairs of a node and a pivot each pass can afford.
const MOST_PAIRS: usize = 1 << 20;
const PASSES: u32 = 20;
/// The least length of a link, in units of the page.
const LINK: f64 = 1.5;

/// The same graph always gets the same positions.
pub(super) fn positions(cells: usize, links: &[[u32; 2]]) -> Vec<Point> {
    let mut linked = vec![Vec::new(); cells];
    for &[a, b] in links {
        linked[a as usize].push(b as usize);
        linked[b as usize].push(a as usize);
    }
    // Each connected part is laid out alone, with its nodes numbered from 0.
    let mut numbers = vec![usize::MAX; cells];
    let mut parts = Vec::new();
    for first in 0..cells {
        if numbers[first] == usize::MAX {
            let members = number_part(&linked, first, &mut numbers);
            let renumbered = |cell: &usize| linked[*cell].iter().map(|other| numbers[*other]).collect();
            let points = spread_out(relaxed(&members.iter().map(renumbered).collect::<Vec<_>>()));
            parts.push((members, points));
        }
    }
    parts.sort_by_key(|(members, _)| std::cmp::Reverse(members.len()));
    shelved(cells, &parts)
}

/// The cells that can be reached from `first`, in the order in which they are numbered.
fn number_part(linked: &[Vec<usize>], first: usize, numbers: &mut [usize]) -> Vec<usize> {
    let mut members = vec![first];
    numbers[first] = 0;
    let mut next = 0;
    while let Some(&cell) = members.get(next) {
        for &other in &linked[cell] {
            if numbers[other] == usize::MAX {
                numbers[other] = members.len();
                members.push(other);
            }
        }
        next += 1;
    }
    members
}

/// By node, the number of links between it and `pivot`.
fn steps_from(linked: &[Vec<usize>], pivot: usize) -> Vec<u32> {
    take_turns();
    let mut steps = vec![u32::MAX; linked.len()];
    steps[pivot] = 0;
    let mut waiting = std::collections::VecDeque::from([pivot]);
    while let Some(node) = waiting.pop_front() {
        for &other in &linked[node] {
            if steps[other] == u32::MAX {
                steps[other] = steps[node] + 1;
                waiting.push_back(other);
            }
        }
    }
    steps
}

/// Each as far from the earlier ones as can be, with its steps to every node.
fn pivots(linked: &[Vec<usize>]) -> Vec<(usize, Vec<u32>)> {
    let mut to_nearest = vec![u32::MAX; linked.len()];
    let next = |_| {
        let pivot = (0..linked.len()).max_by_key(|node| to_nearest[*node]).unwrap_or(0);
        let steps = steps_from(linked, pivot);
        to_nearest.iter_mut().zip(&steps).for_each(|(nearest, steps)| *nearest = *steps.min(nearest));
        (pivot, steps)
    };
    (0..(MOST_PAIRS / linked.len()).max(8).min(linked.len())).map(next).collect()
}

/// In units of a link. The network is connected.
fn relaxed(linked: &[Vec<usize>]) -> Vec<Point> {
    let mut pivots = pivots(linked);
    let nodes_per_pivot = linked.len() as f64 / pivots.len() as f64;
    let width = f64::from(pivots[0].1.iter().copied().max().unwrap_or(0).max(1));
    let scattered = |node: usize| [0, 1].map(|side| width * Key::seed(node as u64).with(side).unit());
    let mut points: Vec<Point> = (0..linked.len()).map(scattered).collect();
    for pass in 0..PASSES {
        take_turns();
        // At first even the farthest pair is put right at once, and at last only linked pairs move at all.
        let rate = width.powi(2) * (0.05 / width.powi(2)).powf(f64::from(pass) / f64::from(PASSES - 1));
        pivots.sort_by_key(|(pivot, _)| Key::seed(pass.into()).with(*pivot as u64).bits());
        for (pivot, steps) in &pivots {
            let fixed = points[*pivot];
            for (point, steps) in points.iter_mut().zip(steps).filter(|(_, steps)| **steps > 1) {
                let wanted = f64::from(*steps);
                let stands_for = nodes_per_pivot.min(wanted * wanted / 4.0);
                pull(point, fixed, wanted, rate * stands_for / (wanted * wanted));
            }
        }
        for (node, others) in linked.iter().enumerate() {
            for other in others {
                let fixed = points[*other];
                pull(&mut points[node], fixed, 1.0, rate / (others.len() as f64).sqrt());
            }
        }
    }
    points
}

/// Moves `point` towards the `wanted` distance from `fixed`. At a `strength` of 1 or more it goes half of the way.
fn pull(point: &mut Point, fixed: Point, wanted: f64, strength: f64) {
    let apart = distance(*point, fixed).max(1e-9);
    let share = strength.min(1.0) * (apart - wanted) / apart / 2.0;
    *point = [0, 1].map(|side| point[side] - share * (point[side] - fixed[side]));
}

/// Turns the network onto its long side, gives it room for its nodes, and pushes apart those that would touch.
fn spread_out(mut points: Vec<Point>) -> Vec<Point> {
    let count = points.len() as f64;
    let middle = [0, 1].map(|side| points.iter().map(|point| point[side]).sum::<f64>() / count);
    let moment = |a: usize, b: usize| {
        points.iter().map(|point| (point[a] - middle[a]) * (point[b] - middle[b])).sum::<f64>() / count
    };
    let (sin, cos) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    let area = std::f64::consts::TAU * (moment(0, 0) + moment(1, 1));
    let scale = (1.8 * count / area.max(1.0)).sqrt().max(LINK);
    for point in &mut points {
        let [x, y] = [0, 1].map(|side| (point[side] - middle[side]) * scale);
        *point = [x * cos + y * sin, y * cos - x * sin];
    }
    for _ in 0..(MOST_PAIRS / points.len()).clamp(2, 40).min(points.len() - 1) {
        take_turns();
        push_apart(&mut points);
    }
    points
}

fn push_apart(points: &mut [Point]) {
    /// In a heap of nodes, a few others say well enough which way is out.
    const MOST_IN_A_SQUARE: usize = 12;
    let mut squares = FxHashMap::<[i64; 2], Vec<usize>>::default();
    for node in 0..points.len() {
        let [x, y] = points[node].map(|at| at.floor() as i64);
        for square in (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x + dx, y + dy])) {
            for &other in squares.get(&square).into_iter().flatten().rev().take(MOST_IN_A_SQUARE) {
                let (here, there) = (points[node], points[other]);
                if distance(here, there) < 1.0 {
                    pull(&mut points[node], there, 1.0, 1.0);
                    pull(&mut points[other], here, 1.0, 1.0);
                }
            }
        }
        squares.entry([x, y]).or_default().push(node);
    }
}

/// Puts the parts in rows, like books on shelves.
fn shelved(cells: usize, parts: &[(Vec<usize>, Vec<Point>)]) -> Vec<Point> {
    let boxes: Vec<[Point; 2]> = parts.iter().map(|(_, points)| bounds(points.iter())).collect();
    let size = |[low, high]: &[Point; 2]| [0, 1].map(|side| high[side] - low[side] + LINK);
    let width = (1.5 * boxes.iter().map(size).map(|[across, down]| across * down).sum::<f64>()).sqrt();
    let mut placed = vec![[0.0; 2]; cells];
    let ([mut left, mut top], mut bottom) = ([0.0; 2], 0.0_f64);
    for ((members, points), corners) in parts.iter().zip(&boxes) {
        let [across, down] = size(corners);
        if left > 0.0 && left + across > width {
            left = 0.0;
            top = bottom;
        }
        for (cell, [x, y]) in members.iter().zip(points) {
            placed[*cell] = [left + x - corners[0][0], top + y - corners[0][1]];
        }
        left += across;
        bottom = bottom.max(top + down);
    }
    placed
}
