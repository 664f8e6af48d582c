//! Models made up from a seed whose rules use sums over neighbours, and so can run on a graph.

use std::sync::Arc;

use super::random_model::Dice;
use super::{load_with, sound};
use crate::model::Model;

/// All of a model `[c]` but its cells and their neighbours.
pub struct RandomSums {
    pub text: String,
}

struct Writer<'a> {
    dice: &'a mut Dice,
    draws_in_sums: bool,
}

impl RandomSums {
    pub fn new(dice: &mut Dice, draws_in_sums: bool) -> Self {
        let mut writer = Writer { dice, draws_in_sums };
        let mut text = format!(
            "delay : {}\ninitialValue : {{ randInt(2) }}\nneighborPorts : p\nstateVariables : v\nstateValues : 1\n\
             localTransition : r\n[r]\n",
            writer.word(&["transport", "inertial", "hybrid"])
        );
        let keeps_beat = writer.dice.one_in(2);
        for rules_left in (0..3).rev() {
            let is_catch_all = rules_left == 0 && !writer.dice.one_in(4);
            let condition = if is_catch_all {
                "t".into()
            } else {
                format!("{} {} 1", writer.value(), writer.word(&["<", "=", ">=", "!="]))
            };
            let delay = if keeps_beat {
                "10".into()
            } else {
                writer.word(&["0", "5", "10", "30", "{ 5 + 5 * countOver(other > 1) }"])
            };
            let [own, port, variable] = [(); 3].map(|()| writer.value());
            text += &format!(
                "rule : {{ ~out := {own}; ~p := {port}; }} {{ $v := {variable}; }} {delay} {{ {condition} }}\n"
            );
        }
        Self { text }
    }

    /// `edges` are the rows of a table of `from,to,weight`, with the cells numbered from 0.
    pub fn on_graph(&self, cells: usize, edges: &str) -> Arc<Model> {
        let ids: String = (0..cells).map(|cell| format!("{cell}\n")).collect();
        let text = format!("[c]\ncells : c.csv\nedges : e.csv\n{}", self.text);
        sound(load_with(
            &text,
            &[("c.csv", &format!("id\n{ids}")), ("e.csv", &format!("from,to,weight\n{edges}"))],
        ))
    }

    pub fn on_any_graph(&self, dice: &mut Dice) -> Arc<Model> {
        let cells = *dice.pick(&[3, 20, 70, 200]);
        let edge = |_| {
            format!("{},{},{}\n", dice.below(cells), dice.below(cells), dice.pick(&[1.0, 1.0, 0.25, -2.0]))
        };
        let edges: String = (0..3 * cells).map(edge).collect();
        self.on_graph(cells, &edges)
    }
}

impl Writer<'_> {
    fn word(&mut self, choices: &[&str]) -> String {
        self.dice.pick(choices).to_string()
    }

    fn term(&mut self) -> String {
        let terms = [
            "other",
            "other~p",
            "other * weight",
            "other - self",
            "other~p / 3 + $v",
            "if(other = 1, ?, 2)",
            "other * random",
        ];
        self.word(&terms[..terms.len() - usize::from(!self.draws_in_sums)])
    }

    fn value(&mut self) -> String {
        match self.dice.below(6) {
            0 | 1 => self.word(&["self", "self~p", "$v", "1", "randInt(2)", "trueCount", "stateCount(2)"]),
            2 => format!("countOver({} > 0)", self.term()),
            3 => format!("remainder(sumOver({}), 3)", self.term()),
            _ => format!("{}({})", self.word(&["sumOver", "meanOver", "minOver", "maxOver"]), self.term()),
        }
    }
}
