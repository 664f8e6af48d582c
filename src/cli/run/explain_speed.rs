//! `run --explain-speed`: which path served each space, and what kept it from a faster one.

use crate::cli::terminal::counted;
use crate::engine::Simulation;

pub fn explain(simulation: &Simulation) -> String {
    let mut lines = Vec::new();
    for (index, space) in simulation.model().spaces.iter().enumerate() {
        let report = simulation.speed_report(index);
        let paths = report
            .rounds
            .iter()
            .map(|(path, rounds)| format!("{} in {}", path.name(), counted(*rounds, "round")));
        lines.push(format!("[{}] {}", space.name, paths.collect::<Vec<_>>().join(", ")));
        match (counted(report.gates as u64, "gate"), report.instructions) {
            _ if report.gates + report.instructions == 0 => {}
            (gates, 0) => lines.push(format!("  its rules are bitwise logic alone: {gates}")),
            (gates, instructions) => {
                let instructions = counted(instructions as u64, "instruction");
                lines.push(format!(
                    "  its rules are {instructions} on real numbers, and {gates} of bitwise logic"
                ));
            }
        }
        if report.gates + report.instructions > 0 && !report.is_native {
            lines.push("  they are interpreted: machine code is made only for x86 with AVX2, where the system allows it".into());
        }
        if report.cells_left > 0 {
            lines.push(format!(
                "  {} left to the scalar path: those with a message, with no true rule, or named below",
                counted(report.cells_left, "evaluation")
            ));
        }
        lines.extend(report.obstacles.iter().map(|obstacle| format!("  {obstacle}")));
    }
    lines.join("\n")
}
